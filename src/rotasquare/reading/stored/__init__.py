"""What rotasquare itself writes, read back: schedules, input workbooks, projects and problems as JSON."""
