ALTER TABLE "intents" ADD COLUMN "payment" JSON, ADD COLUMN "payment_key" TEXT, ADD COLUMN "payment_presentation" TEXT;

CREATE UNIQUE INDEX "intents_by_payment" ON "intents"("payment_key") WHERE (payment_key IS NOT NULL);
