"""Any polynomial under any polynomial constraints, by elimination; and what every solver returns."""
