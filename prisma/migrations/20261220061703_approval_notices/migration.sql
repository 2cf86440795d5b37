CREATE TABLE "approval_notices" (
    "id" UUID NOT NULL DEFAULT gen_random_uuid(),
    "intent_id" TEXT NOT NULL,
    "round" INTEGER NOT NULL,
    "channel" TEXT NOT NULL,
    "recipient" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "number" INTEGER NOT NULL,
    "organization_id" TEXT NOT NULL,
    "status" TEXT NOT NULL DEFAULT 'pending',
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "last_error" TEXT,
    "due_at" TIMESTAMPTZ(3) DEFAULT CURRENT_TIMESTAMP,
    "message" JSON,
    "has_buttons" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "sent_at" TIMESTAMPTZ(3),

    CONSTRAINT "approval_notices_pkey" PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "approval_notices_once" ON "approval_notices"("intent_id", "round", "channel", "recipient", "kind", "number");

CREATE INDEX "approval_notices_due" ON "approval_notices"("due_at") WHERE (due_at IS NOT NULL);

CREATE INDEX "approval_notices_with_buttons" ON "approval_notices"("intent_id") WHERE has_buttons;

ALTER TABLE "approval_notices" ADD CONSTRAINT "approval_notices_never_lost" CHECK (
    ("due_at" IS NOT NULL) = ("status" = 'pending')
);
