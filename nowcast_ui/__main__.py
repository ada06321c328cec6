"""`python -m nowcast_ui` is `nowcast`, for machines whose scripts folder is not on the path."""

from nowcast_ui.cli import main

if __name__ == "__main__":
    main()
