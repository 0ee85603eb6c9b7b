"""Reads what comes into the office: exports of tickets, and the reports of teams."""
