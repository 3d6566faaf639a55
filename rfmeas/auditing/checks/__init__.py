"""The printed figures against what they may rightly be: slips, their causes, and remarks."""
