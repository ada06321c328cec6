"""All computation behind Nowcast. The public names are listed in docs/python.md."""
