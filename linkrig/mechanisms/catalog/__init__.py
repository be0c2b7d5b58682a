"""The published mechanisms, each an ordinary model with closed forms."""
