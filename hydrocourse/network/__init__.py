"""The model of a system, its losses and outlets, and the Solution. Read `model` first.

May import `physics`.
"""

from hydrocourse.network.model import Network
