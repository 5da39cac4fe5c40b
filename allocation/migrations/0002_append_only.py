"""Triggers that make the audit trail, the commitment and the drawn result append-only.

SQLite rebuilds a table to alter it, which drops its triggers: a later migration that alters one of these
tables must run `unguard` before and `guard` after.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

# For each table, how a new row could collide with an old one other than by its id.
TABLES = {
    "allocation_auditentry": "round_id = NEW.round_id AND number = NEW.number",
    "allocation_commitment": (
        "round_id = NEW.round_id OR snapshot_id = NEW.snapshot_id OR odds_id = NEW.odds_id OR digest = NEW.digest"
    ),
    "allocation_ceremonyentry": "id = NEW.id",
    "allocation_randomvalue": "round_id = NEW.round_id",
    "allocation_draw": "round_id = NEW.round_id",
    "allocation_placement": "participant_id = NEW.participant_id",
    "allocation_correction": "entry_id = NEW.entry_id",
}
EVENTS = ("update", "delete", "insert")


def guarding_sql(vendor: str) -> list[str]:
    if vendor == "sqlite":
        # INSERT OR REPLACE removes the row that it collides with, and fires no delete trigger.
        return [
            f"CREATE TRIGGER {table}_no_{event} BEFORE {event} ON {table} "
            + (f"WHEN EXISTS (SELECT 1 FROM {table} WHERE id = NEW.id OR {collision}) " if event == "insert" else "")
            + f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            for table, collision in TABLES.items()
            for event in EVENTS
        ]
    return [
        "CREATE FUNCTION roomdraw_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        "RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$",
        *(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION roomdraw_refuse_change()"
            for table in TABLES
        ),
    ]


def unguarding_sql(vendor: str) -> list[str]:
    if vendor == "sqlite":
        return [f"DROP TRIGGER {table}_no_{event}" for table in TABLES for event in EVENTS]
    return ["DROP FUNCTION roomdraw_refuse_change() CASCADE"]


def guard(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for statement in guarding_sql(editor.connection.vendor):
        editor.execute(statement)


def unguard(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
    for statement in unguarding_sql(editor.connection.vendor):
        editor.execute(statement)


class Migration(migrations.Migration):
    dependencies = [("allocation", "0001_initial")]
    operations = [migrations.RunPython(guard, unguard)]
