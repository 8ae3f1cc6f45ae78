@import dev.sluice.console.Answer
@import dev.sluice.console.Display
@import dev.sluice.warehouse.Row
@param Answer answer
!{var numeric = java.util.stream.IntStream.range(0, answer.columns().size()).mapToObj(answer::isNumeric).toList();}
<div class="scroll rows" tabindex="0">
  <table>
    <thead><tr>
      @for(int i = 0; i < numeric.size(); i++)
        <th scope="col" class="${numeric.get(i) ? "number" : "text"}">${answer.columns().get(i)}</th>
      @endfor
    </tr></thead>
    <tbody>
      @for(Row row : answer.rows())
        <tr>
          @for(int i = 0; i < numeric.size(); i++)
            <td class="${row.get(i) == null ? "null " : ""}${numeric.get(i) ? "number" : "text"}">${Display.cell(row.get(i))}</td>
          @endfor
        </tr>
      @endfor
    </tbody>
  </table>
</div>
@if(answer.truncated())
  <p class="quiet">These are the first ${Display.figure((long) answer.rows().size())} rows. There are more.</p>
@endif
