@import dev.sluice.console.Show
@import java.util.List
@param List<String> states
<p class="legend">
  @for(String state : states)
    <span><span class="cell ${state}" aria-hidden="true">${Show.sign(state)}</span> ${state.replace('_', ' ')}</span>
  @endfor
</p>
