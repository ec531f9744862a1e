"""Results for people: words, pictures, exports and the page."""
