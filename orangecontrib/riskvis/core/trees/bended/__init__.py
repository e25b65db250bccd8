"""The geometry of bended coordinates. Throughout, y grows downwards."""
