"""The files of a study."""

# The table of cases is last, because its presence says that the others belong to it.
TABLE, PLOT, RANKING, WARNINGS = "sweep.csv", "sweep.png", "sensitivity.csv", "warnings.csv"
STUDY_FILES = (PLOT, RANKING, WARNINGS, TABLE)
