"""Linkages written as TOML: named points at one pose, and the links through them."""

from linkrig.mechanisms.toml_model.reader import read_toml_model, toml_parameters

__all__ = ["read_toml_model", "toml_parameters"]
