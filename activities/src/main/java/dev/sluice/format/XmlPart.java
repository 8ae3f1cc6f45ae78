package dev.sluice.format;

import dev.sluice.support.SluiceException;
import dev.sluice.support.Threads;
import dev.sluice.support.Words;
import java.io.IOException;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * An XML file in a zip, as a stream of elements. No element that is read whole may be longer than a
 * line.
 */
final class XmlPart {
  private static final XMLInputFactory XML = XMLInputFactory.newFactory();
  private static final int DEEPEST = 200;

  static {
    XML.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    XML.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
  }

  /** Is called at the start of each element, and may read on to its end. */
  @FunctionalInterface
  interface Visitor {
    void element(String name, XmlPart part) throws XMLStreamException;
  }

  private final XMLStreamReader reader;
  private int depth;

  private XmlPart(XMLStreamReader reader) {
    this.reader = reader;
  }

  static void read(ZipFile zip, ZipEntry member, Visitor visitor) throws IOException {
    Packing.read(
        zip,
        member,
        (name, content) -> {
          Allowance allowance = new Allowance(content, Lines.MAX_LINE_BYTES, XmlPart::tooLong);
          try {
            XmlPart part = new XmlPart(XML.createXMLStreamReader(allowance));
            while (part.reader.hasNext()) {
              if (part.next() == XMLStreamConstants.START_ELEMENT) {
                Threads.checkInterrupt();
                allowance.renew(Lines.MAX_LINE_BYTES);
                visitor.element(part.reader.getLocalName(), part);
              }
            }
          } catch (XMLStreamException | IllegalArgumentException | IndexOutOfBoundsException e) {
            throw damaged(name, e);
          } catch (RuntimeException e) {
            // The parser reports an error in a text only when that is asked for.
            throw e.getCause() instanceof XMLStreamException ? damaged(name, e) : e;
          }
        });
  }

  static SluiceException tooLong() {
    return SluiceException.permanent(
        "a row is longer than the limit of " + (Lines.MAX_LINE_BYTES >> 20) + " MiB.");
  }

  private static SluiceException damaged(String name, Exception error) {
    return SluiceException.permanent(
            "the workbook is damaged in "
                + name
                + " ("
                + Words.clip(Words.reason(error).lines().findFirst().orElse(""), 120)
                + "). Save it again.")
        .causedBy(error);
  }

  /** Returns the empty text for an attribute that is absent. Its namespace does not count. */
  String attribute(String name) {
    for (int i = 0; i < reader.getAttributeCount(); i++) {
      if (reader.getAttributeLocalName(i).equals(name)) {
        return reader.getAttributeValue(i);
      }
    }
    return "";
  }

  /** Visits the current element's children, and ends at its end. */
  void children(Visitor visitor) throws XMLStreamException {
    for (int own = depth; depth >= own; ) {
      if (next() == XMLStreamConstants.START_ELEMENT && depth == own + 1) {
        visitor.element(reader.getLocalName(), this);
      }
    }
  }

  String text() throws XMLStreamException {
    depth--;
    return reader.getElementText();
  }

  private int next() throws XMLStreamException {
    int event = reader.next();
    depth +=
        event == XMLStreamConstants.START_ELEMENT
            ? 1
            : event == XMLStreamConstants.END_ELEMENT ? -1 : 0;
    if (depth > DEEPEST) {
      throw new XMLStreamException("it is nested deeper than the limit of " + DEEPEST);
    }
    return event;
  }
}
