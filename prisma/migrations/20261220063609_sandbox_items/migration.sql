CREATE TABLE "sandbox_items" (
    "id" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "revision" INTEGER NOT NULL DEFAULT 0,
    "intent_ids" TEXT[],
    "state" JSON NOT NULL,
    "source" BYTEA NOT NULL,
    "signed_pdf" BYTEA,

    CONSTRAINT "sandbox_items_pkey" PRIMARY KEY ("id")
);

CREATE INDEX "sandbox_items_organization_id_kind_id_idx" ON "sandbox_items"("organization_id", "kind", "id");
CREATE INDEX "sandbox_items_intent_ids_idx" ON "sandbox_items" USING GIN ("intent_ids");
