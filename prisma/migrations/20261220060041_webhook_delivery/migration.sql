CREATE TYPE "webhook_disabled_reason" AS ENUM ('manual', 'gone', 'failing');
CREATE TYPE "webhook_delivery_status" AS ENUM ('pending', 'succeeded', 'failed');

ALTER TABLE "webhook_endpoints"
    ADD COLUMN "description" TEXT NOT NULL DEFAULT '',
    ADD COLUMN "sealed_previous_secret" TEXT,
    ADD COLUMN "previous_secret_expires_at" TIMESTAMPTZ(3),
    ADD COLUMN "failing_since" TIMESTAMPTZ(3),
    ADD COLUMN "disabled_reason" "webhook_disabled_reason",
    ADD CONSTRAINT "webhook_endpoints_disabled" CHECK (("disabled_at" IS NULL) = ("disabled_reason" IS NULL));

ALTER TABLE "webhook_deliveries"
    ADD COLUMN "position" BIGSERIAL NOT NULL,
    ADD COLUMN "status" "webhook_delivery_status" NOT NULL DEFAULT 'pending',
    ADD COLUMN "failures" INTEGER NOT NULL DEFAULT 0,
    ADD COLUMN "lease" TEXT,
    ADD CONSTRAINT "webhook_deliveries_never_lost" CHECK (("status" = 'pending') = ("due_at" IS NOT NULL));

CREATE INDEX "webhook_deliveries_endpoint_id_position_idx" ON "webhook_deliveries"("endpoint_id", "position");
CREATE INDEX "webhook_deliveries_intent_id_idx" ON "webhook_deliveries"("intent_id");
CREATE INDEX "webhook_deliveries_created_at_idx" ON "webhook_deliveries"("created_at");

CREATE TABLE "webhook_attempts" (
    "endpoint_id" TEXT NOT NULL,
    "event_id" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "started_at" TIMESTAMPTZ(3) NOT NULL,
    "duration_ms" INTEGER NOT NULL,
    "response_status" INTEGER,
    "response_excerpt" TEXT,
    "error" TEXT,

    CONSTRAINT "webhook_attempts_pkey" PRIMARY KEY ("endpoint_id","event_id","number"),
    CONSTRAINT "webhook_attempts_endpoint_id_event_id_fkey" FOREIGN KEY ("endpoint_id", "event_id")
        REFERENCES "webhook_deliveries"("endpoint_id", "event_id") ON DELETE CASCADE ON UPDATE CASCADE
);
