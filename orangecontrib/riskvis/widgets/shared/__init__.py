"""What several widgets need. Classes here have no `name`, or Orange would list them."""
