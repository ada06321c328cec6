"""The Contributions page's view by part."""
