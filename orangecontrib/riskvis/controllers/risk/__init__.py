"""The state and edits of the risk widgets."""
