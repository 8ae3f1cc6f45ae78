package dev.sluice.ledger;

import static dev.sluice.ledger.Fields.RUN_ID;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import org.jooq.DSLContext;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Records;
import org.jooq.Table;

/** The latest output of running commands. It is in the ledger so that any machine can follow it. */
public final class LiveOutput {
  private static final long MOST_BYTES = 1 << 20;

  private static final Table<Record> OUTPUT = Fields.table("live_output");
  private static final Field<Long> END = Fields.number("end_byte");
  private static final Field<String> CONTENT = Fields.text("content");

  /** A piece of output, and how many bytes the command had printed at its end. */
  public record Chunk(String text, long end) {
    public long start() {
      return end - text.getBytes(UTF_8).length;
    }
  }

  private final DSLContext sql;

  LiveOutput(DSLContext sql) {
    this.sql = sql;
  }

  public void append(Attempt attempt, Chunk chunk) {
    sql.insertInto(OUTPUT, RUN_ID, CommandAttempts.TASK, CommandAttempts.NUMBER, END, CONTENT)
        .values(attempt.runId(), attempt.task(), attempt.number(), chunk.end(), chunk.text())
        .onConflictDoNothing()
        .execute();
    if (chunk.end() > MOST_BYTES) {
      sql.deleteFrom(OUTPUT)
          .where(CommandAttempts.is(attempt), END.le(chunk.end() - MOST_BYTES))
          .execute();
    }
  }

  public List<Chunk> after(Attempt attempt, long position) {
    return sql.select(CONTENT, END)
        .from(OUTPUT)
        .where(CommandAttempts.is(attempt), END.gt(position))
        .orderBy(END)
        .fetch(Records.mapping(Chunk::new));
  }

  public long size(Attempt attempt) {
    return after(attempt, 0).stream().mapToLong(chunk -> chunk.end() - chunk.start()).sum();
  }

  public void clear(Attempt attempt) {
    sql.deleteFrom(OUTPUT).where(CommandAttempts.is(attempt)).execute();
  }
}
