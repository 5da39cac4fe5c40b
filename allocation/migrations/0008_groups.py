import django.db.models.deletion
from django.db import migrations, models

import allocation.models.groups
import allocation.models.participants


class Migration(migrations.Migration):
    dependencies = [
        ("allocation", "0007_fill_ledger"),
    ]

    operations = [
        migrations.CreateModel(
            name="Group",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "pseudonym",
                    models.CharField(
                        default=allocation.models.participants.new_pseudonym, editable=False, max_length=16
                    ),
                ),
                ("name", models.CharField(blank=True, help_text="The office's own, if it has one.", max_length=200)),
                (
                    "link_code",
                    models.CharField(
                        default=allocation.models.groups.new_link_code, editable=False, max_length=16, unique=True
                    ),
                ),
                (
                    "standing",
                    models.JSONField(
                        default=dict, help_text="Its home, tier and lost choices, as its members last heard."
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("email", models.EmailField(db_index=True, max_length=254)),
                ("is_declined", models.BooleanField(default=False)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="house",
            name="larger_groups",
            field=models.BooleanField(default=True, help_text="Whether a group may take several rooms."),
        ),
        migrations.AddField(
            model_name="house",
            name="smaller_groups",
            field=models.BooleanField(default=True, help_text="Whether several groups may share a room."),
        ),
        migrations.AddField(
            model_name="odds",
            name="uses",
            field=models.JSONField(
                help_text="Which rooms went to which use, if there are groups or sharing.", null=True
            ),
        ),
        migrations.AddField(
            model_name="oddsrow",
            name="is_copy",
            field=models.BooleanField(
                default=False, help_text="The bundle has a group's row once, as its first member's."
            ),
        ),
        migrations.AddField(
            model_name="participant",
            name="own_ranking",
            field=models.ForeignKey(
                blank=True,
                help_text="Theirs from before the group.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="allocation.ranking",
            ),
        ),
        migrations.AddField(
            model_name="participant",
            name="shares_with_anyone",
            field=models.BooleanField(default=False, help_text="With anyone who opts for that too."),
        ),
        migrations.AddField(
            model_name="participant",
            name="shows_address",
            field=models.BooleanField(default=False, help_text="Their roommates may see their email address."),
        ),
        migrations.AddField(
            model_name="participant",
            name="stake",
            field=models.CharField(
                blank=True,
                choices=[("fallback", "Fallback"), ("given_up", "Given Up")],
                help_text="What the snapshot has become of a tenant's bed in a group.",
                max_length=8,
            ),
        ),
        migrations.AddField(
            model_name="ranking",
            name="sent_by",
            field=models.ForeignKey(
                help_text="The other member who saved it.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="allocation.participant",
            ),
        ),
        migrations.AddField(
            model_name="round",
            name="group_fallback",
            field=models.BooleanField(default=True, help_text="A tenant keeps their bed if their group gets none."),
        ),
        migrations.AddField(
            model_name="round",
            name="group_tier",
            field=models.CharField(
                choices=[
                    ("best", "That of its best member"),
                    ("average", "The average of its members, rounded"),
                    ("worst", "That of its worst member"),
                ],
                default="average",
                max_length=7,
            ),
        ),
        # Stored rounds were announced without groups.
        migrations.AddField(
            model_name="round",
            name="largest_group",
            field=models.PositiveSmallIntegerField(default=1, help_text="1 allows no groups."),
        ),
        migrations.AlterField(
            model_name="round",
            name="largest_group",
            field=models.PositiveSmallIntegerField(default=8, help_text="1 allows no groups."),
        ),
        migrations.AddField(
            model_name="round",
            name="mixed_groups",
            field=models.BooleanField(default=True, help_text="Whether a group's members may differ in `share_by`."),
        ),
        migrations.AddField(
            model_name="round",
            name="pull_in",
            field=models.BooleanField(
                default=False, help_text="Tenants can bring friends into their room's free beds."
            ),
        ),
        migrations.AddField(
            model_name="round",
            name="share_by",
            field=models.CharField(blank=True, help_text="What roommates have in common.", max_length=200),
        ),
        migrations.AddConstraint(
            model_name="round",
            constraint=models.CheckConstraint(
                condition=models.Q(("group_tier__in", ["best", "average", "worst"])), name="round_group_tier_is_known"
            ),
        ),
        migrations.AddField(
            model_name="group",
            name="round",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="groups", to="allocation.round"
            ),
        ),
        migrations.AddField(
            model_name="participant",
            name="group",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="members",
                to="allocation.group",
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="group",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="invitations", to="allocation.group"
            ),
        ),
        migrations.AddConstraint(
            model_name="invitation",
            constraint=models.UniqueConstraint(fields=("group", "email"), name="one_invitation_to_an_address"),
        ),
    ]
