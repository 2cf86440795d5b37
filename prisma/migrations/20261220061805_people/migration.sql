ALTER TABLE "management_tokens"
    ADD COLUMN "person" TEXT,
    ADD COLUMN "member_id" TEXT,
    ADD COLUMN "ancestor_ids" TEXT[] DEFAULT ARRAY[]::TEXT[];

CREATE TABLE "members" (
    "id" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "role" "role" NOT NULL,
    "password_hash" TEXT,
    "sso_issuer" TEXT,
    "sso_subject" TEXT,
    "slack_user_id" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "last_sign_in_at" TIMESTAMPTZ(3),
    "disabled_at" TIMESTAMPTZ(3),

    CONSTRAINT "members_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "members_organization_id_email_key" ON "members"("organization_id", "email");
CREATE UNIQUE INDEX "members_organization_id_slack_user_id_key" ON "members"("organization_id", "slack_user_id");
CREATE UNIQUE INDEX "members_organization_id_sso_issuer_sso_subject_key" ON "members"("organization_id", "sso_issuer", "sso_subject");
CREATE INDEX "members_email_idx" ON "members"("email");

CREATE TABLE "sessions" (
    "hash" TEXT NOT NULL,
    "member_id" TEXT NOT NULL,
    "last_used_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "sessions_pkey" PRIMARY KEY ("hash"),
    CONSTRAINT "sessions_member_id_fkey" FOREIGN KEY ("member_id") REFERENCES "members"("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "sessions_member_id_idx" ON "sessions"("member_id");

CREATE TYPE "invitation_kind" AS ENUM ('set_up', 'invitation', 'password_reset');

CREATE TABLE "invitations" (
    "id" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "kind" "invitation_kind" NOT NULL,
    "email" TEXT,
    "role" "role" NOT NULL,
    "created_by" TEXT NOT NULL,
    "maker_member_id" TEXT,
    "maker_token_id" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "invitations_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "invitations_email_check" CHECK (("kind" = 'set_up') = ("email" IS NULL))
);
CREATE UNIQUE INDEX "invitations_hash_key" ON "invitations"("hash");
CREATE UNIQUE INDEX "invitations_organization_id_email_key" ON "invitations"("organization_id", "email");

CREATE TABLE "sso_connections" (
    "organization_id" TEXT NOT NULL,
    "issuer" TEXT NOT NULL,
    "client_id" TEXT NOT NULL,
    "label" TEXT NOT NULL,
    "allowed_domains" TEXT[],
    "default_role" "role",

    CONSTRAINT "sso_connections_pkey" PRIMARY KEY ("organization_id")
);
