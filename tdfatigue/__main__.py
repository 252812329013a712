"""`python -m tdfatigue`, for where the script is not on the PATH."""

from tdfatigue.cli import main

main()
