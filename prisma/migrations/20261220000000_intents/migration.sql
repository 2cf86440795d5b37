
CREATE TYPE "intent_state" AS ENUM ('RESOLVED', 'PENDING_APPROVAL', 'APPROVED', 'EXECUTING', 'OUTCOME_UNKNOWN', 'SUCCEEDED', 'FAILED', 'CLOSED', 'EXPIRED', 'DEDUPLICATED');

CREATE TYPE "role" AS ENUM ('viewer', 'approver', 'admin', 'owner');

CREATE TABLE "audit_entries" (
    "position" BIGSERIAL NOT NULL,
    "organization_id" TEXT NOT NULL,
    "chain_id" TEXT NOT NULL,
    "sequence" INTEGER NOT NULL,
    "body" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "payload" TEXT,

    CONSTRAINT "audit_entries_pkey" PRIMARY KEY ("chain_id","sequence")
);

CREATE TABLE "intents" (
    "id" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "agent" TEXT NOT NULL,
    "capability" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "parameters" JSON NOT NULL,
    "context" JSON NOT NULL,
    "sensitive" JSON NOT NULL,
    "value" JSON,
    "digest" TEXT NOT NULL,
    "fingerprint" TEXT,
    "dedupe_window_seconds" INTEGER NOT NULL,
    "original_id" TEXT,
    "traceparent" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "state" "intent_state" NOT NULL,
    "revision" INTEGER NOT NULL,
    "audit_head" TEXT NOT NULL,
    "due_at" TIMESTAMPTZ(3),
    "judgement" JSON,
    "approval" JSON,
    "approved_digest" TEXT,
    "execution" JSON,
    "denial" JSON,
    "failure" JSON,
    "result" JSON,
    "closed_at" TIMESTAMPTZ(3),

    CONSTRAINT "intents_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "claims" (
    "key" TEXT NOT NULL,
    "intent_id" TEXT NOT NULL,
    "request_hash" TEXT,

    CONSTRAINT "claims_pkey" PRIMARY KEY ("key")
);

CREATE TABLE "sandbox_records" (
    "intent_id" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "content" JSON NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "sandbox_records_pkey" PRIMARY KEY ("intent_id")
);

CREATE TABLE "organizations" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "is_first" BOOLEAN,
    "config_version" INTEGER NOT NULL DEFAULT 0,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "organizations_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "configuration_versions" (
    "organization_id" TEXT NOT NULL,
    "version" INTEGER NOT NULL,
    "document" TEXT NOT NULL,
    "created_by" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "configuration_versions_pkey" PRIMARY KEY ("organization_id","version")
);

CREATE TABLE "credentials" (
    "organization_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "sealed" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "credentials_pkey" PRIMARY KEY ("organization_id","name")
);

CREATE TABLE "agent_keys" (
    "id" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "agent" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "hint" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "agent_keys_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "management_tokens" (
    "id" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "role" "role" NOT NULL,
    "is_operator" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3),
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "management_tokens_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "dispatch_holds" (
    "organization_id" TEXT NOT NULL,
    "agent" TEXT NOT NULL,
    "reason" TEXT,
    "created_by" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "dispatch_holds_pkey" PRIMARY KEY ("organization_id","agent")
);

CREATE UNLOGGED TABLE "rate_windows" (
    "key" TEXT NOT NULL,
    "ends_at" TIMESTAMPTZ(3) NOT NULL,
    "asked" BIGINT NOT NULL,

    CONSTRAINT "rate_windows_pkey" PRIMARY KEY ("key")
);

CREATE TABLE "webhook_endpoints" (
    "id" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "url" TEXT NOT NULL,
    "events" TEXT[],
    "agents" TEXT[],
    "sealed_secret" TEXT NOT NULL,
    "disabled_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "webhook_endpoints_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "webhook_deliveries" (
    "endpoint_id" TEXT NOT NULL,
    "event_id" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "intent_id" TEXT,
    "body" TEXT NOT NULL,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "due_at" TIMESTAMPTZ(3) DEFAULT CURRENT_TIMESTAMP,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "webhook_deliveries_pkey" PRIMARY KEY ("endpoint_id","event_id")
);

CREATE INDEX "audit_entries_organization_id_position_idx" ON "audit_entries"("organization_id", "position");

CREATE INDEX "intents_due" ON "intents"("state", "due_at", "id") WHERE (due_at IS NOT NULL);

CREATE INDEX "intents_open_repeats" ON "intents"("original_id") WHERE ((original_id IS NOT NULL) AND (closed_at IS NULL));

CREATE INDEX "intents_by_state" ON "intents"("organization_id", "state", "id");

CREATE INDEX "sandbox_records_organization_id_intent_id_idx" ON "sandbox_records"("organization_id", "intent_id");

CREATE UNIQUE INDEX "organizations_is_first_key" ON "organizations"("is_first");

CREATE UNIQUE INDEX "agent_keys_hash_key" ON "agent_keys"("hash");

CREATE INDEX "agent_keys_organization_id_agent_idx" ON "agent_keys"("organization_id", "agent");

CREATE UNIQUE INDEX "management_tokens_hash_key" ON "management_tokens"("hash");

CREATE INDEX "management_tokens_organization_id_idx" ON "management_tokens"("organization_id");

CREATE INDEX "webhook_endpoints_organization_id_idx" ON "webhook_endpoints"("organization_id");

CREATE INDEX "webhook_deliveries_due" ON "webhook_deliveries"("endpoint_id", "due_at") WHERE (due_at IS NOT NULL);

-- Nothing is dispatched without an approval of exactly these parameters, and a repeat is never dispatched.
ALTER TABLE "intents" ADD CONSTRAINT "intents_approved" CHECK (
    "state" NOT IN ('APPROVED', 'EXECUTING', 'OUTCOME_UNKNOWN', 'SUCCEEDED')
    OR ("approved_digest" IS NOT DISTINCT FROM "digest" AND "original_id" IS NULL)
);

-- An open intent is always owed something by a worker, unless it waits for a person or for its original.
ALTER TABLE "intents" ADD CONSTRAINT "intents_never_lost" CHECK (
    ("due_at" IS NOT NULL) = ("closed_at" IS NULL AND "original_id" IS NULL AND "state" <> 'OUTCOME_UNKNOWN')
);

ALTER TABLE "intents" ADD CONSTRAINT "intents_closed" CHECK (
    ("closed_at" IS NOT NULL) = ("state" IN ('SUCCEEDED', 'FAILED', 'CLOSED', 'EXPIRED', 'DEDUPLICATED'))
);
