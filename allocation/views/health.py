"""Probes for a load balancer."""

from django.urls import URLPattern

urlpatterns: list[URLPattern] = []
