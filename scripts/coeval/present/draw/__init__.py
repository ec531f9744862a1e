"""Pictures of trees, drawn with matplotlib and no display."""
