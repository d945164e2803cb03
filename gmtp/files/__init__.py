"""All that gmtp reads and writes as data: designs, trials and spreadsheets."""
