package dev.sluice.ledger;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jooq.Condition;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Records;
import org.jooq.Table;

/** Alerts on their way out. A sender claims one first, so two workers do not both send it. */
public final class Outbox {
  private static final Table<Record> ALERTS = Fields.table("alerts");
  private static final Field<String> ID = Fields.text("id");
  private static final Field<String> CHANNEL = Fields.text("channel");
  private static final Field<String> SUBJECT = Fields.text("subject");
  private static final Field<String> BODY = Fields.text("body");
  private static final Field<Instant> RAISED_AT = Fields.time("raised_at");
  private static final Field<Instant> CLAIMED_UNTIL = Fields.time("claimed_until");
  private static final Field<Instant> SENT_AT = Fields.time("sent_at");

  /** An alert for one channel. */
  public record Letter(String id, String channel, String subject, String body) {}

  private final DSLContext sql;

  Outbox(DSLContext sql) {
    this.sql = sql;
  }

  /** Does nothing if a letter with this id was ever posted to its channel. */
  public void post(Letter letter, Instant now) {
    sql.insertInto(ALERTS, ID, CHANNEL, SUBJECT, BODY, RAISED_AT, CLAIMED_UNTIL)
        .values(letter.id(), letter.channel(), letter.subject(), letter.body(), now, Instant.EPOCH)
        .onConflictDoNothing()
        .execute();
  }

  /** Returns the letters that are neither sent, claimed nor put off, oldest first. */
  public List<Letter> due(String channel, Instant now) {
    return unsent(CHANNEL.eq(channel).and(CLAIMED_UNTIL.lt(now)));
  }

  /** Returns the letters of any channel that were raised before a time, and are still not sent. */
  public List<Letter> overdue(Instant raisedBefore) {
    return unsent(RAISED_AT.lt(raisedBefore));
  }

  private List<Letter> unsent(Condition condition) {
    return sql.select(ID, CHANNEL, SUBJECT, BODY)
        .from(ALERTS)
        .where(SENT_AT.isNull(), condition)
        .orderBy(RAISED_AT, ID)
        .fetch(Records.mapping(Letter::new));
  }

  public boolean claim(Letter letter, Instant now, Duration length) {
    return sql.update(ALERTS)
            .set(CLAIMED_UNTIL, now.plus(length))
            .where(is(letter), SENT_AT.isNull(), CLAIMED_UNTIL.lt(now))
            .execute()
        == 1;
  }

  /** Ends a claim. The letter is due again after {@code until}. */
  public void release(Letter letter, Instant until) {
    sql.update(ALERTS).set(CLAIMED_UNTIL, until).where(is(letter)).execute();
  }

  public void markSent(Letter letter, Instant now) {
    sql.update(ALERTS).set(SENT_AT, now).where(is(letter)).execute();
  }

  private static Condition is(Letter letter) {
    return ID.eq(letter.id()).and(CHANNEL.eq(letter.channel()));
  }
}
