from importlib import import_module

from django.apps import AppConfig


class ChecksConfig(AppConfig):
    name = "monitoring.checks"

    def ready(self) -> None:
        import_module("monitoring.checks.receivers")
