DROP INDEX "audit_entries_organization_id_position_idx";
CREATE INDEX "audit_entries_position_idx" ON "audit_entries"("position");
CREATE INDEX "audit_entries_actions" ON "audit_entries"("organization_id", "position") WHERE starts_with(chain_id, 'act_'::text);

ALTER TABLE "intents" ADD COLUMN "erased_at" TIMESTAMPTZ(3);
CREATE INDEX "intents_repeats" ON "intents"("original_id", "id") WHERE (original_id IS NOT NULL);
CREATE INDEX "intents_erasable" ON "intents"("organization_id", "closed_at") WHERE ((closed_at IS NOT NULL) AND (erased_at IS NULL));

CREATE TABLE "audit_checkpoints" (
    "organization_id" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "body" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "signature" TEXT NOT NULL,

    CONSTRAINT "audit_checkpoints_pkey" PRIMARY KEY ("organization_id","number")
);

CREATE TABLE "audit_seal_cursor" (
    "id" BOOLEAN NOT NULL DEFAULT true CHECK ("id"),
    "position" BIGINT NOT NULL,

    CONSTRAINT "audit_seal_cursor_pkey" PRIMARY KEY ("id")
);
INSERT INTO "audit_seal_cursor" ("position") VALUES (0);

CREATE TABLE "signing_keys" (
    "id" TEXT NOT NULL,
    "public_key" TEXT NOT NULL,
    "sealed" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "signing_keys_pkey" PRIMARY KEY ("id")
);

CREATE FUNCTION "audit_refuse_change"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only: % is refused', TG_TABLE_NAME, TG_OP USING ERRCODE = 'restrict_violation';
END $$;

-- A payload may be blanked once a later entry of its chain records the erasure.
CREATE FUNCTION "audit_allow_only_erasure"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NEW."payload" IS NULL
        AND (NEW."position", NEW."organization_id", NEW."chain_id", NEW."sequence", NEW."body", NEW."hash")
          = (OLD."position", OLD."organization_id", OLD."chain_id", OLD."sequence", OLD."body", OLD."hash")
        AND EXISTS (
            SELECT FROM "audit_entries" later
            WHERE later."chain_id" = OLD."chain_id" AND later."sequence" > OLD."sequence"
              AND later."body"::json ->> 'type' = 'intent.erased')
    THEN
        RETURN NEW;
    END IF;
    RAISE EXCEPTION 'audit_entries is append-only: UPDATE is refused' USING ERRCODE = 'restrict_violation';
END $$;

CREATE TRIGGER "audit_entries_erasure_only" BEFORE UPDATE ON "audit_entries"
    FOR EACH ROW EXECUTE FUNCTION "audit_allow_only_erasure"();
CREATE TRIGGER "audit_entries_append_only" BEFORE DELETE OR TRUNCATE ON "audit_entries"
    FOR EACH STATEMENT EXECUTE FUNCTION "audit_refuse_change"();
CREATE TRIGGER "audit_checkpoints_append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "audit_checkpoints"
    FOR EACH STATEMENT EXECUTE FUNCTION "audit_refuse_change"();
