"""From a problem to its closed form: multiply out, collect, eliminate, and name the results."""
