CREATE INDEX "intents_closed_by_agent" ON "intents"("agent", "organization_id", "state", "id") WHERE (closed_at IS NOT NULL);

CREATE INDEX "intents_closed_by_capability" ON "intents"("capability", "organization_id", "state", "id") WHERE (closed_at IS NOT NULL);

CREATE INDEX "intents_with_approval" ON "intents"("organization_id", "state", "id") WHERE (approval IS NOT NULL);
