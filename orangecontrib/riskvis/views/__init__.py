"""Views draw arrays and emit intents. They know no Orange signals or settings."""
