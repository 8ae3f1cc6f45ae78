package dev.sluice.ledger;

import dev.sluice.support.Values;
import dev.sluice.workflow.Window;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Locale;
import org.jooq.Condition;
import org.jooq.Converter;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jooq.impl.SQLDataType;

/** Typed handles on the ledger's tables and columns, and the columns that several tables share. */
final class Fields {
  static final Field<String> PIPELINE = text("pipeline");
  static final Field<Instant> INTERVAL = time("interval_start");
  static final Field<String> RUN_ID = text("run_id");
  static final Field<String> SOURCE = text("source");
  static final Field<String> NAME = text("name");

  private Fields() {}

  static Table<Record> table(String name) {
    return DSL.table(DSL.name(name));
  }

  /** Returns a column with its table's name, as an upsert needs for the row that is there. */
  static <T> Field<T> of(Table<Record> table, Field<T> field) {
    return DSL.field(DSL.name(table.getName(), field.getName()), field.getDataType());
  }

  static Field<String> text(String name) {
    return DSL.field(DSL.name(name), SQLDataType.VARCHAR);
  }

  static Field<Long> number(String name) {
    return DSL.field(DSL.name(name), SQLDataType.BIGINT);
  }

  static Field<Double> real(String name) {
    return DSL.field(DSL.name(name), SQLDataType.DOUBLE);
  }

  static Field<Instant> time(String name) {
    return DSL.field(
        DSL.name(name),
        SQLDataType.BIGINT.asConvertedDataType(
            Converter.ofNullable(
                Long.class, Instant.class, Instant::ofEpochMilli, Instant::toEpochMilli)));
  }

  static <E extends Enum<E>> Field<E> choice(String name, Class<E> type) {
    return DSL.field(
        DSL.name(name),
        SQLDataType.VARCHAR.asConvertedDataType(
            Converter.ofNullable(
                String.class,
                type,
                text -> Enum.valueOf(type, text.toUpperCase(Locale.ROOT)),
                Values::label)));
  }

  static Field<Long> total(Field<Long> field) {
    return DSL.coalesce(DSL.sum(field), BigDecimal.ZERO).cast(SQLDataType.BIGINT);
  }

  static Condition within(String pipeline, Window window) {
    return PIPELINE.eq(pipeline).and(INTERVAL.ge(window.from())).and(INTERVAL.lt(window.to()));
  }
}
