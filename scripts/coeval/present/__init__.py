"""Results for people: text, figures, exports and the HTML report."""
