"""What is stored. Only `allocation.services` changes it."""

from allocation.models.accounts import User
from allocation.models.audit import AuditEntry, AuditNote
from allocation.models.draws import CeremonyEntry, Commitment, Draw, Placement, RandomValue
from allocation.models.houses import House
from allocation.models.jobs import Job, WorkerPulse
from allocation.models.notices import Notice
from allocation.models.odds import Comparison, HouseOdds, Odds, OddsRow, OddsValue, Snapshot
from allocation.models.offers import Correction, Offer
from allocation.models.ordering import Natural, natural_order
from allocation.models.participants import Applicant, Participant, Tenant
from allocation.models.rankings import IndifferenceClass, RankedHouse, Ranking
from allocation.models.rounds import Round
from allocation.models.tokens import ApiToken, RequestCount
from allocation.models.uploads import Upload

__all__ = [
    "ApiToken",
    "Applicant",
    "AuditEntry",
    "AuditNote",
    "CeremonyEntry",
    "Commitment",
    "Comparison",
    "Correction",
    "Draw",
    "House",
    "HouseOdds",
    "IndifferenceClass",
    "Job",
    "Natural",
    "Notice",
    "Odds",
    "OddsRow",
    "OddsValue",
    "Offer",
    "Participant",
    "Placement",
    "RandomValue",
    "RankedHouse",
    "Ranking",
    "RequestCount",
    "Round",
    "Snapshot",
    "Tenant",
    "Upload",
    "User",
    "WorkerPulse",
    "natural_order",
]
