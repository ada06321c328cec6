"""Start-up, access and sign-in. docs/server.md explains the choices."""
