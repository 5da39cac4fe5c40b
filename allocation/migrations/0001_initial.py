import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import allocation.models.participants
import allocation.models.rounds


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.PositiveIntegerField()),
                ("time", models.DateTimeField()),
                (
                    "actor",
                    models.CharField(
                        help_text="staff:NUMBER, participant:PSEUDONYM, system or operator.", max_length=40
                    ),
                ),
                ("action", models.CharField(max_length=40)),
                ("details", models.JSONField()),
                (
                    "sealed",
                    models.CharField(
                        blank=True, help_text="The salted digest of its note, if it has one.", max_length=64
                    ),
                ),
                ("previous", models.CharField(max_length=64)),
                ("digest", models.CharField(max_length=64)),
            ],
            options={
                "verbose_name_plural": "audit entries",
                "ordering": ["round_id", "number"],
            },
        ),
        migrations.CreateModel(
            name="Draw",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("seed", models.TextField(help_text="Hexadecimal.")),
                ("digest", models.CharField(help_text="Of the outcome.", max_length=64)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="House",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
                ("building", models.CharField(blank=True, max_length=200)),
                ("description", models.TextField(blank=True, max_length=2000)),
                ("capacity", models.PositiveIntegerField(default=1)),
                (
                    "held_beds",
                    models.PositiveIntegerField(default=0, help_text="Beds kept out of the draw, for staff say."),
                ),
                ("hold_reason", models.TextField(blank=True, help_text="Why beds are held. Officers alone see it.")),
                ("is_closed", models.BooleanField(default=False)),
                ("is_retainable", models.BooleanField(default=True, help_text="Whether its tenants may keep it.")),
                (
                    "requires",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text='Allowed values of roster attributes, such as {"year": ["2", "3"]}.',
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="IndifferenceClass",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rank", models.PositiveIntegerField()),
            ],
            options={
                "ordering": ["ranking_id", "rank"],
            },
        ),
        migrations.CreateModel(
            name="Odds",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64)),
                ("denominator", models.TextField()),
                ("report", models.JSONField(help_text="The guarantees, as checked.")),
                ("summary", models.JSONField(help_text="Expected counts, rounded for display. They decide nothing.")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "verbose_name_plural": "odds",
            },
        ),
        migrations.CreateModel(
            name="WorkerPulse",
            fields=[
                ("queue", models.CharField(max_length=20, primary_key=True, serialize=False)),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                ("email", models.EmailField(max_length=254, unique=True)),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "role",
                    models.CharField(
                        choices=[("officer", "Officer"), ("auditor", "Auditor"), ("student", "Student")],
                        default="student",
                        max_length=10,
                    ),
                ),
                ("is_active", models.BooleanField(default=True)),
                ("is_demo", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("role__in", ["officer", "auditor", "student"])), name="user_role_is_known"
                    ),
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("email"), name="user_email_is_unique"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100)),
                ("prefix", models.CharField(help_text="The first characters, to tell tokens apart.", max_length=16)),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("read_only", models.BooleanField(default=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("expires_at", models.DateTimeField(blank=True, null=True)),
                ("revoked_at", models.DateTimeField(blank=True, null=True)),
                ("last_used_at", models.DateTimeField(blank=True, null=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="api_tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AuditNote",
            fields=[
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="note",
                        serialize=False,
                        to="allocation.auditentry",
                    ),
                ),
                ("salt", models.CharField(max_length=32)),
                ("reason", models.TextField(blank=True)),
                ("private", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="Comparison",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("report", models.JSONField()),
                (
                    "odds",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="comparison", to="allocation.odds"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "pseudonym",
                    models.CharField(
                        default=allocation.models.participants.new_pseudonym, editable=False, max_length=16
                    ),
                ),
                ("student_id", models.CharField(max_length=254)),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "email",
                    models.EmailField(
                        blank=True,
                        db_index=True,
                        help_text="In lower case. It links the entry to an account.",
                        max_length=254,
                    ),
                ),
                ("tier", models.PositiveIntegerField(default=1, help_text="Tier 1 is served first.")),
                (
                    "attributes",
                    models.JSONField(blank=True, default=dict, help_text="Text values under lower-case names."),
                ),
                (
                    "is_tenant",
                    models.BooleanField(
                        default=False,
                        help_text="Whether his home is guaranteed. With a home and without this, he is an applicant.",
                    ),
                ),
                (
                    "preplacement_reason",
                    models.TextField(blank=True, help_text="It may be medical. Officers alone see it."),
                ),
                ("is_withdrawn", models.BooleanField(default=False)),
                (
                    "home",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="residents",
                        to="allocation.house",
                    ),
                ),
                (
                    "preplaced_in",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="preplaced",
                        to="allocation.house",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Correction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="correction",
                        to="allocation.auditentry",
                    ),
                ),
                (
                    "from_house",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="allocation.house",
                    ),
                ),
                (
                    "to_house",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="allocation.house",
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="allocation.participant",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Applicant",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("allocation.participant",),
        ),
        migrations.CreateModel(
            name="Tenant",
            fields=[],
            options={
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("allocation.participant",),
        ),
        migrations.CreateModel(
            name="Placement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "rank",
                    models.PositiveIntegerField(blank=True, help_text="The house's class, if he listed it.", null=True),
                ),
                (
                    "draw",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="placements", to="allocation.draw"
                    ),
                ),
                (
                    "house",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="placements",
                        to="allocation.house",
                    ),
                ),
                (
                    "participant",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="placement",
                        to="allocation.participant",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RankedHouse",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "house",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="ranked", to="allocation.house"
                    ),
                ),
                (
                    "indifference_class",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="entries",
                        to="allocation.indifferenceclass",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="indifferenceclass",
            name="houses",
            field=models.ManyToManyField(related_name="+", through="allocation.RankedHouse", to="allocation.house"),
        ),
        migrations.CreateModel(
            name="Ranking",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "intent",
                    models.CharField(
                        choices=[
                            ("move", "Rank houses"),
                            ("stay", "Stay in the current room"),
                            ("leave", "Leave housing"),
                        ],
                        default="move",
                        max_length=5,
                    ),
                ),
                (
                    "anything_else",
                    models.BooleanField(default=False, help_text="Every other house follows as one last class."),
                ),
                ("salt", models.CharField(max_length=32)),
                ("receipt", models.CharField(max_length=64, unique=True)),
                ("by_office", models.BooleanField(default=False, help_text="Entered on the participant's behalf.")),
                ("submitted_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rankings",
                        to="allocation.participant",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="rankedhouse",
            name="ranking",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="entries",
                to="allocation.ranking",
            ),
        ),
        migrations.AddField(
            model_name="participant",
            name="ranking",
            field=models.OneToOneField(
                blank=True,
                help_text="The last one sent.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="current_for",
                to="allocation.ranking",
            ),
        ),
        migrations.AddField(
            model_name="indifferenceclass",
            name="ranking",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="classes",
                to="allocation.ranking",
            ),
        ),
        migrations.CreateModel(
            name="RequestCount",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("caller", models.CharField(max_length=80)),
                ("minute", models.DateTimeField(db_index=True)),
                ("requests", models.PositiveIntegerField(default=0)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("caller", "minute"), name="one_count_to_a_minute")],
            },
        ),
        migrations.CreateModel(
            name="Round",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "key",
                    models.CharField(
                        default=allocation.models.rounds.new_round_key, editable=False, max_length=32, unique=True
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("description", models.TextField(blank=True, max_length=5000)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("open", "Open"),
                            ("closed", "Closed"),
                            ("solved", "Solved"),
                            ("committed", "Committed"),
                            ("drawn", "Drawn"),
                            ("published", "Published"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("time_zone", models.CharField(default="UTC", max_length=64)),
                ("opens_at", models.DateTimeField(blank=True, null=True)),
                ("remind_at", models.DateTimeField(blank=True, null=True)),
                ("closes_at", models.DateTimeField(blank=True, null=True)),
                (
                    "silent_applicants",
                    models.CharField(
                        choices=[
                            ("left_out", "Leave them out"),
                            ("served_last", "Give them what remains after everyone who answered"),
                        ],
                        default="left_out",
                        max_length=12,
                    ),
                ),
                (
                    "offer_days",
                    models.PositiveSmallIntegerField(default=7, help_text="Days that an applicant has to accept."),
                ),
                (
                    "bundle_is_open",
                    models.BooleanField(default=False, help_text="Participants may download the audit bundle."),
                ),
                (
                    "keeps_file_order",
                    models.BooleanField(default=False, help_text="Set by `run`, so that a rerun draws the same."),
                ),
                (
                    "cancel_reason",
                    models.TextField(blank=True, help_text="Public, and set only if the round was committed."),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "ended_at",
                    models.DateTimeField(blank=True, help_text="When it was published or cancelled.", null=True),
                ),
                ("erased_at", models.DateTimeField(blank=True, null=True)),
                (
                    "follows",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="follow_ups",
                        to="allocation.round",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="RandomValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("value", models.TextField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "round",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="random_value", to="allocation.round"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="participant",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="participants", to="allocation.round"
            ),
        ),
        migrations.AddField(
            model_name="odds",
            name="round",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="odds", to="allocation.round"
            ),
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("invitation", "Invitation"),
                            ("reminder", "Reminder"),
                            ("receipt", "Receipt"),
                            ("change", "Change"),
                            ("commitment", "Commitment"),
                            ("result", "Result"),
                        ],
                        max_length=12,
                    ),
                ),
                ("occasion", models.CharField(blank=True, help_text="Tells apart notices of one kind.", max_length=64)),
                ("text", models.TextField(blank=True, help_text="What a change means for him, in words.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("sent", "Sent"),
                            ("failed", "Failed"),
                            ("dropped", "Dropped"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("next_attempt_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("error", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
                (
                    "participant",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="notices",
                        to="allocation.participant",
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="notices", to="allocation.round"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Job",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[("solve", "Solve"), ("draw", "Draw"), ("compare", "Compare")], max_length=10
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("failed", "Failed"),
                            ("abandoned", "Abandoned"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("progress", models.PositiveSmallIntegerField(default=0, help_text="Per cent.")),
                ("error", models.TextField(blank=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("lease_until", models.DateTimeField(blank=True, null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="jobs", to="allocation.round"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="house",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="houses", to="allocation.round"
            ),
        ),
        migrations.AddField(
            model_name="draw",
            name="round",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT, related_name="draw", to="allocation.round"
            ),
        ),
        migrations.CreateModel(
            name="CeremonyEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("value", models.TextField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "entered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ceremony_entries",
                        to="allocation.round",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "ceremony entries",
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="auditentry",
            name="round",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="audit_entries",
                to="allocation.round",
            ),
        ),
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64)),
                ("tier_counts", models.JSONField(help_text="[[tier, people], ...] of those in the draw.")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "content",
                    models.TextField(help_text="Canonical JSON. It is large, so defer it unless it is needed."),
                ),
                (
                    "round",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="snapshot", to="allocation.round"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Commitment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("terms", models.JSONField(help_text="The document that `digest` is the hash of.")),
                ("digest", models.CharField(max_length=64, unique=True)),
                (
                    "beacon_at",
                    models.DateTimeField(
                        blank=True, help_text="When the beacon is due, if that is the source.", null=True
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "odds",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="allocation.odds"
                    ),
                ),
                (
                    "round",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="commitment", to="allocation.round"
                    ),
                ),
                (
                    "snapshot",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="allocation.snapshot"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=20)),
                ("name", models.CharField(max_length=255)),
                ("content", models.BinaryField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "round",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="uploads", to="allocation.round"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="HouseOdds",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("beds", models.PositiveIntegerField(help_text="Its beds in the draw.")),
                (
                    "wanted_by",
                    models.PositiveIntegerField(
                        help_text="People who listed it and were not sure of something better."
                    ),
                ),
                ("expected_filled", models.FloatField(help_text="For display only.")),
                (
                    "house",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="outlook", to="allocation.house"
                    ),
                ),
                (
                    "odds",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="houses",
                        to="allocation.odds",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "house odds",
                "constraints": [models.UniqueConstraint(fields=("odds", "position"), name="one_house_to_a_position")],
            },
        ),
        migrations.CreateModel(
            name="OddsValue",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("numerator", models.TextField()),
                (
                    "odds",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="numerators",
                        to="allocation.odds",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("odds", "position"), name="one_value_to_a_position")],
            },
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Waiting for an answer"),
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                            ("expired", "Expired"),
                            ("binding", "Binding"),
                            ("unassigned", "No room"),
                        ],
                        max_length=10,
                    ),
                ),
                ("due_at", models.DateTimeField(blank=True, null=True)),
                ("answered_at", models.DateTimeField(blank=True, null=True)),
                (
                    "house",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers",
                        to="allocation.house",
                    ),
                ),
                (
                    "participant",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="offer", to="allocation.participant"
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(condition=models.Q(("status", "pending")), fields=["due_at"], name="offers_pending")
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("status__in", ["pending", "accepted", "declined", "expired", "binding", "unassigned"])
                        ),
                        name="offer_status_is_known",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("house", None), ("status", "unassigned")),
                            models.Q(
                                models.Q(("house", None), _negated=True),
                                models.Q(("status", "unassigned"), _negated=True),
                            ),
                            _connector="OR",
                        ),
                        name="offer_has_a_house_unless_unassigned",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("due_at", None), ("status", "pending"), _negated=True),
                        name="pending_offer_is_due",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="OddsRow",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField()),
                ("entries", models.JSONField(help_text="[[house position, value position], ...]")),
                (
                    "classes",
                    models.JSONField(
                        help_text="His classes as house positions, less what he may not have. Some may be empty."
                    ),
                ),
                (
                    "has_rest",
                    models.BooleanField(help_text="Whether one more class, of every other house, followed them."),
                ),
                (
                    "odds",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rows",
                        to="allocation.odds",
                    ),
                ),
                (
                    "participant",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="odds_row",
                        to="allocation.participant",
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("odds", "position"), name="one_row_to_a_position")],
            },
        ),
        migrations.AddConstraint(
            model_name="ranking",
            constraint=models.CheckConstraint(
                condition=models.Q(("intent__in", ["move", "stay", "leave"])), name="ranking_intent_is_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="rankedhouse",
            constraint=models.UniqueConstraint(fields=("ranking", "house"), name="house_is_ranked_once"),
        ),
        migrations.AddConstraint(
            model_name="indifferenceclass",
            constraint=models.UniqueConstraint(fields=("ranking", "rank"), name="one_class_to_a_rank"),
        ),
        migrations.AddConstraint(
            model_name="indifferenceclass",
            constraint=models.CheckConstraint(condition=models.Q(("rank__gte", 1)), name="class_rank_starts_at_one"),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("state__in", ["draft", "open", "closed", "solved", "committed", "drawn", "published", "cancelled"])
                ),
                name="round_state_is_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.CheckConstraint(
                condition=models.Q(("silent_applicants__in", ["left_out", "served_last"])),
                name="round_silent_applicants_is_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("opens_at", None), ("closes_at", None), ("opens_at__lt", models.F("closes_at")), _connector="OR"
                ),
                name="round_opens_before_it_closes",
            ),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "cancelled"), _negated=True),
                fields=("follows",),
                name="round_has_one_follow_up",
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(fields=("round", "pseudonym"), name="participant_pseudonym_is_unique"),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(fields=("round", "student_id"), name="participant_student_id_is_unique"),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.UniqueConstraint(
                condition=models.Q(("email", ""), _negated=True),
                fields=("round", "email"),
                name="participant_one_email",
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.CheckConstraint(
                condition=models.Q(("tier__gte", 1)), name="participant_tier_starts_at_one"
            ),
        ),
        migrations.AddConstraint(
            model_name="participant",
            constraint=models.CheckConstraint(
                condition=models.Q(("is_tenant", False), models.Q(("home", None), _negated=True), _connector="OR"),
                name="tenant_has_a_home",
            ),
        ),
        migrations.AddIndex(
            model_name="notice",
            index=models.Index(
                condition=models.Q(("status", "pending")), fields=["next_attempt_at"], name="notices_due"
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("kind__in", ["invitation", "reminder", "receipt", "change", "commitment", "result"])
                ),
                name="notice_kind_is_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["pending", "sent", "failed", "dropped"])),
                name="notice_status_is_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="notice",
            constraint=models.UniqueConstraint(
                fields=("participant", "kind", "occasion"), name="one_notice_to_an_occasion"
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.CheckConstraint(
                condition=models.Q(("kind__in", ["solve", "draw", "compare"])), name="job_kind_is_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["queued", "running", "done", "failed", "abandoned"])),
                name="job_status_is_known",
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ("queued", "running"))),
                fields=("round", "kind"),
                name="one_active_job",
            ),
        ),
        migrations.AddConstraint(
            model_name="house",
            constraint=models.UniqueConstraint(fields=("round", "name"), name="house_name_is_unique"),
        ),
        migrations.AddConstraint(
            model_name="house",
            constraint=models.CheckConstraint(condition=models.Q(("name", ""), _negated=True), name="house_has_a_name"),
        ),
        migrations.AddConstraint(
            model_name="house",
            constraint=models.CheckConstraint(
                condition=models.Q(("held_beds__lte", models.F("capacity"))), name="house_holds_no_more_than_it_has"
            ),
        ),
        migrations.AddIndex(
            model_name="auditentry",
            index=models.Index(fields=["round", "action"], name="audit_by_action"),
        ),
        migrations.AddConstraint(
            model_name="auditentry",
            constraint=models.UniqueConstraint(fields=("round", "number"), name="chain_never_forks"),
        ),
    ]
