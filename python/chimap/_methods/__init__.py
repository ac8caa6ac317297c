"""A folder for each family of methods: its functions, result, summary and saved form."""
