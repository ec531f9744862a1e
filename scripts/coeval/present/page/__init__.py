"""The plots of a run, and the page that shows them."""
