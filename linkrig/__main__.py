"""``python -m linkrig`` is the ``linkrig`` command."""

from linkrig.cli.main import main

if __name__ == "__main__":
    main()
