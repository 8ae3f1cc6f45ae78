package dev.sluice.ledger;

import dev.sluice.support.Values;
import dev.sluice.warehouse.TableName;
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
  static final Field<String> TABLE_NAME = text("table_name");
  static final Field<Instant> SPAN_FROM = time("span_from");
  static final Field<Instant> SPAN_TO = time("span_to");
  static final Field<Long> TICKET = number("ticket");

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

  static Field<Integer> integer(String name) {
    return DSL.field(DSL.name(name), SQLDataType.INTEGER);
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

  /**
   * Selects a model's rows in {@code spans} that overlap the window. Spans do not overlap each
   * other, so the index bounds the search at both ends.
   */
  static Condition overlapping(Table<Record> spans, TableName model, Window window) {
    Condition ofModel = TABLE_NAME.eq(model.toString());
    Field<Instant> first =
        DSL.field(
            DSL.select(DSL.max(SPAN_FROM)).from(spans).where(ofModel, SPAN_FROM.le(window.from())));
    return ofModel
        .and(SPAN_FROM.ge(DSL.coalesce(first, DSL.val(window.from(), SPAN_FROM))))
        .and(SPAN_FROM.lt(window.to()))
        .and(SPAN_TO.gt(window.from()));
  }

  static Condition between(Field<Instant> time, Window window) {
    return time.ge(window.from()).and(time.lt(window.to()));
  }
}
