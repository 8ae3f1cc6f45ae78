package dev.sluice.warehouse.bigquery;

import static dev.sluice.warehouse.bigquery.BigQueryErrors.call;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import com.google.cloud.bigquery.BigQuery;
import com.google.cloud.bigquery.Field;
import com.google.cloud.bigquery.FieldList;
import com.google.cloud.bigquery.FieldValueList;
import com.google.cloud.bigquery.Job;
import com.google.cloud.bigquery.Schema;
import com.google.cloud.bigquery.TableResult;
import dev.sluice.support.Scratch;
import dev.sluice.support.Threads;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.RowSink;
import dev.sluice.warehouse.duckdb.ParquetFiles;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.temporal.Temporal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The rows of a finished query, fetched a page at a time. */
record Results(TableResult first) {
  static Results of(Job job) {
    return call(
        () -> {
          try {
            return new Results(job.getQueryResults(BigQuery.QueryResultsOption.pageSize(5000)));
          } catch (InterruptedException e) {
            throw Threads.interrupted();
          }
        });
  }

  private Schema schema() {
    return requireNonNull(first.getSchema());
  }

  void drain(RowSink sink) {
    drain(sink, Long.MAX_VALUE);
  }

  void drain(RowSink sink, long most) {
    long left = most;
    FieldList fields = schema().getFields();
    sink.columns(fields.stream().map(Field::getName).toList());
    for (TableResult page = first;
        page != null;
        page = page.hasNextPage() ? call(page::getNextPage) : null) {
      for (FieldValueList row : page.getValues()) {
        if (left-- == 0) {
          return;
        }
        sink.accept(
            Row.of(
                IntStream.range(0, fields.size())
                    .mapToObj(i -> BigQueryTypes.value(fields.get(i), row.get(i)))
                    .toArray()));
      }
    }
  }

  void export(ParquetFiles parquet, Scratch scratch, Path target) {
    List<Column> columns = BigQueryTypes.columns(schema());
    ObjectMapper json =
        new ObjectMapper()
            .registerModule(
                new SimpleModule()
                    .addSerializer(Temporal.class, ToStringSerializer.instance)
                    .addSerializer(BigDecimal.class, ToStringSerializer.instance));
    Path lines = scratch.newFile();
    try (PrintWriter out = new PrintWriter(Files.newBufferedWriter(lines))) {
      drain(
          row -> {
            Map<String, @Nullable Object> object = new HashMap<>();
            IntStream.range(0, columns.size())
                .forEach(i -> object.put(columns.get(i).name(), row.get(i)));
            out.println(json.<JsonNode>valueToTree(object));
          });
      if (out.checkError()) {
        throw new IOException("the disk refused a write to " + lines);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    parquet.fromJsonLines(lines, columns, target);
  }
}
