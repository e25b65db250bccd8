"""The state of Bended Tree and SPC Tree."""
