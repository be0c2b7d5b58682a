"""Calls that join several layers: analysing or exporting a file, starter files and the demo."""
