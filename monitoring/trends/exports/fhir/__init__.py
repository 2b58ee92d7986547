"""A resident's flags, assessments, valid days and whole nights as a FHIR R4 bundle."""

from monitoring.trends.exports.fhir.bundles import bundle

__all__ = ["bundle"]
