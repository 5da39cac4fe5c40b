"""schemathesis makes requests from the schema, right and wrong, and each goes to a round in every state.

The cases are the same at every run. For a deeper search, set TEST_FUZZ_EXAMPLES to 100, say.
"""

import os
from collections import Counter

import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.control import SkipTest
from schemathesis.specs.openapi import checks

from allocation.services.draw.lifecycle import cancel_round
from allocation.services.draw.solving import request_comparison
from allocation.services.results.follow_ups import copy_round
from tests.support.api import ROOT
from tests.support.rounds import Campus, work

EXAMPLES = int(os.environ.get("TEST_FUZZ_EXAMPLES", "4"))
# Not positive_data_acceptance: a body that fits the schema can still name a house that does not exist.
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
    checks.negative_data_rejection,
]


def rounds_in_several_states(campus):
    """For each, the ids that lead somewhere."""
    for state in ("open", "solved", "committed", "published", "cancelled"):
        copy = Campus(campus.officer, campus.colleague, copy_round(**campus.as_officer, with_roster=True))
        copy.reach("drawn" if state == "cancelled" else state)
        if state == "published":
            request_comparison(**copy.as_officer)
            work()
        if state == "cancelled":
            cancel_round(**copy.as_officer, reason="A test.")
        yield ids_in(copy)
    yield ids_in(campus)


def ids_in(campus):
    job = campus.round.jobs.first()
    ids = {"house_id": campus.house("North Hall").pk, "participant_id": campus.person("bo").pk}
    return {"round_id": campus.id, "job_id": job.pk if job else 1, "number": 2, **ids}


def cases_for(operation, mode, ids):
    """Ids are given, or most wrong cases would end at a 404. test_errors.py has the wrong ids."""
    cases, route = [], {name: ids[name] for name in ids if f"{{{name}}}" in operation.path}

    @seed(1)
    @settings(
        max_examples=EXAMPLES,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode, path_parameters=route))
    def collect(case):
        cases.append(case)

    try:
        collect()
    except (SkipTest, Unsatisfiable):
        assert mode is GenerationMode.NEGATIVE  # There is nothing to get wrong.
    return cases


def test_no_request_gives_a_server_error_or_departs_from_the_schema(api, campus, settings, request):
    settings.ROOMDRAW_API_REQUESTS_PER_MINUTE = 0
    for signal in (signals.request_started, signals.request_finished):  # As Django's own test client does.
        signal.disconnect(close_old_connections)
        request.addfinalizer(lambda signal=signal: signal.connect(close_old_connections))
    rounds = list(rounds_in_several_states(campus))
    schema = schemathesis.openapi.from_wsgi(f"{ROOT}schema/", WSGIHandler())
    schema.config.generation.update(with_security_parameters=False)  # Spend the wrong cases on bodies and queries.
    statuses = Counter()
    for operation in (result.ok() for result in schema.get_all_operations()):
        for case in (case for mode in GenerationMode for case in cases_for(operation, mode, rounds[0])):
            made = dict(case.path_parameters or {})
            for ids in rounds if "round_id" in made else [{}]:
                case.path_parameters = {name: ids.get(name, value) for name, value in made.items()}
                with transaction.atomic():
                    response = case.call(headers={"Authorization": f"Bearer {api.secret}"})
                    transaction.set_rollback(True)
                case.validate_response(response, checks=CHECKS)
                statuses[response.status_code] += 1
    print(statuses)
    assert statuses.keys() >= {200, 201, 202, 204, 400, 409}
    assert statuses[200] > statuses.total() / 10
