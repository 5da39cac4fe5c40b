"""What every stage uses: access and locks, the audit trail, the outbox, validation and bulk writes."""
