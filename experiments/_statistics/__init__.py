"""Tests of significance and intervals for samples of gaps. Nothing here knows of studies."""
