"""The asv suite. It uses the public API alone, so that it runs against older commits.

asv imports all of this folder at every commit, so nothing else belongs here.
"""
