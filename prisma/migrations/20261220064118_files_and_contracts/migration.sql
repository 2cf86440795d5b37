ALTER TABLE "intents" ADD COLUMN "sealed_progress" TEXT;
CREATE INDEX "intents_with_progress" ON "intents"("id") WHERE (sealed_progress IS NOT NULL);

CREATE TABLE "files" (
    "organization_id" TEXT NOT NULL,
    "owner" TEXT NOT NULL,
    "id" TEXT NOT NULL,
    "content_type" TEXT NOT NULL,
    "size" INTEGER NOT NULL,
    "bytes" BYTEA NOT NULL,
    "stored_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "files_pkey" PRIMARY KEY ("organization_id","owner","id")
);

CREATE TABLE "file_uses" (
    "intent_id" TEXT NOT NULL,
    "file_id" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "owner" TEXT NOT NULL,
    "used_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "file_uses_pkey" PRIMARY KEY ("intent_id","file_id")
);
CREATE INDEX "file_uses_organization_id_file_id_owner_idx" ON "file_uses"("organization_id", "file_id", "owner");

CREATE TABLE "contracts" (
    "organization_id" TEXT NOT NULL,
    "account" TEXT NOT NULL,
    "contract_id" TEXT NOT NULL,
    "intent_id" TEXT NOT NULL,
    "agent" TEXT NOT NULL,
    "connector" TEXT NOT NULL,
    "status" TEXT NOT NULL,
    "signers" JSON NOT NULL,
    "reads" INTEGER NOT NULL DEFAULT 0,
    "due_at" TIMESTAMPTZ(3),
    "not_before" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "closed_at" TIMESTAMPTZ(3),

    CONSTRAINT "contracts_pkey" PRIMARY KEY ("organization_id","account","contract_id")
);
CREATE INDEX "contracts_intent_id_idx" ON "contracts"("intent_id");
CREATE INDEX "contracts_due" ON "contracts"("due_at") WHERE (due_at IS NOT NULL);

CREATE TABLE "contract_reports" (
    "organization_id" TEXT NOT NULL,
    "account" TEXT NOT NULL,
    "contract_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "event" JSON,
    "received_at" TIMESTAMPTZ(6) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "contract_reports_pkey" PRIMARY KEY ("organization_id","account","contract_id","key")
);

CREATE TABLE "callback_addresses" (
    "token" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "account" TEXT NOT NULL,

    CONSTRAINT "callback_addresses_pkey" PRIMARY KEY ("token")
);
CREATE UNIQUE INDEX "callback_addresses_organization_id_account_key" ON "callback_addresses"("organization_id", "account");
