"""Pictures and lists of rules and their cases."""
