ALTER TABLE "intents" ADD COLUMN "charges" JSON;

CREATE TABLE "meters" (
    "organization_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "reserved" DECIMAL(78,18) NOT NULL,
    "spent" DECIMAL(78,18) NOT NULL,
    "ceiling" DECIMAL(78,18),

    CONSTRAINT "meters_pkey" PRIMARY KEY ("organization_id", "key"),
    CONSTRAINT "meters_within_ceiling" CHECK ("ceiling" IS NULL OR "reserved" + "spent" <= "ceiling")
);

CREATE TABLE "meter_uses" (
    "intent_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "organization_id" TEXT NOT NULL,
    "used_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "meter_uses_pkey" PRIMARY KEY ("intent_id", "key")
);

CREATE INDEX "meter_uses_in_window" ON "meter_uses"("organization_id", "key", "used_at");
CREATE INDEX "meter_uses_expiry" ON "meter_uses"("expires_at");

CREATE TABLE "meter_warnings" (
    "organization_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,

    CONSTRAINT "meter_warnings_pkey" PRIMARY KEY ("organization_id", "key")
);
