"""All that needs Dash: the shell, the components, and each page's panels and callbacks."""
