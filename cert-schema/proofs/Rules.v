(** The certificate and the premises of rules.md, under the names they have there. Definitions only. *)

From Zonocert Require Export Claim.

(** * The certificate *)

(** [coefficient · τ^time · Π factors]. Factors count [z] and then [Ω]. *)
Record term := { time : nat; factors : list nat; coefficient : R }.

(** [offset + slope·y ± error]. *)
Record affine := { offset : R; slope : vector; error : R }.

(** A listed comparison [low_side ≤ high_side], with the output row that the checker finds for it. *)
Record output := { low_side : expression; high_side : expression; output_row : halfspace }.

(** Some fields of a model and of a snapshot are not in the file, and may have any value that meets the premises. The
    checker derives [mid] and [rad] from the disturbances' bounds. It finds the output rows, the map of the updates and
    the states that stand still. [rounding] and [boxed_rounding] are what it adds to an error by rounding it up. *)
Record model := {
  duration : R;
  centre : vector;
  radius : vector;
  mid : vector;
  rad : vector;
  increment : nat -> list term;
  remainder : nat -> list R;      (** the coefficients of [τ, τ², …] *)
  degree : nat;
  rounding : nat -> vector;
  stands_still : nat -> bool
}.

Record snapshot := {
  box_centre : vector;
  box_radius : vector;
  update_mid : vector;
  update_rad : vector;
  update_map : option (nat -> affine);   (** [Uᵢ], in [(x, u)] and then [v] *)
  snapshot_outputs : list output
}.

Inductive tree (A : Type) := Leaf (leaf : A) | Split (generator : nat) (low high : tree A).
Arguments Leaf {A}.
Arguments Split {A}.

(** For each condition, by its place in the claim, the place of the chosen alternative. An ending ignores the entries
    of the conditions that name an input, and the file leaves those out. *)
Definition choices := nat -> nat.

(** [witness] is [Γ], and [inverse] is [R]. Row [i] of each belongs to generator [i + 1] of the landing. *)
Record landing := { shape : zonotope; inverse : matrix }.
Inductive cover_leaf :=
  | Inside (landing : nat) (turns : nat -> Z) (witness : matrix)
  | Ended (until_choice : nat) (chosen : choices) (seen_by : option snapshot).

Record step := {
  step_model : model;
  boxed : list nat;
  boxed_rounding : vector;
  step_choices : choices;
  step_snapshot : option snapshot
}.
Record run := { steps : list step; run_snapshot : option snapshot; run_choices : choices; run_cover : tree cover_leaf }.
Record piece := { piece_landing : landing; runs : tree run }.
Record target := { target_landing : landing; target_cover : tree cover_leaf }.
Inductive initial_proof := ByCover (cover : tree cover_leaf) | Exact (piece : nat) (Γ : matrix).

Record certificate := { pieces : list piece; targets : list target; initial_by : option initial_proof }.

Record extension := { more_pieces : list piece; more_targets : list target }.

Definition shapes := map (fun p => shape (piece_landing p)).
Definition envelope (C : certificate) := shapes (pieces C).
Definition extended_envelope (C : certificate) (Xs : list extension) :=
  envelope C ++ flat_map (fun X => shapes (more_pieces X)) Xs.

(** * Polynomials *)

Fixpoint monomial (l : list nat) (y : vector) : R :=
  match l with [] => 1 | j :: rest => y j * monomial rest y end.

(** The derivative of [monomial l] by variable [k]. *)
Fixpoint partial (l : list nat) (y : vector) (k : nat) : R :=
  match l with [] => 0 | j :: rest => single j (monomial rest y) k + y j * partial rest y k end.

Fixpoint choose (k d : nat) : R :=
  match d, k with
  | O, _ => 1
  | S _, O => 0
  | S d', S k' => choose k' d' + choose k' d
  end.

(** Coefficient [k] of [τ^d] in the Bernstein basis of degree [K]. *)
Definition bernstein_coefficient (K k d : nat) := choose k d / choose K d.

(** What is left of a sorted monomial when its squares are taken out. *)
Fixpoint odd_part (l : list nat) : list nat :=
  match l with
  | a :: (b :: rest) as tail => if a =? b then odd_part rest else a :: odd_part tail
  | _ => l
  end.

(** The table of replacements. Monomials of degree 0 and 1 stand for themselves. *)
Definition replacement (l : list nat) : affine :=
  match odd_part l, length l with
  | [], 0%nat => Build_affine 1 (fun _ => 0) 0
  | [], _ => Build_affine (1/2) (fun _ => 0) (1/2)
  | [j], 1%nat => Build_affine 0 (single j 1) 0
  | [j], _ => if list_eq_dec Nat.eq_dec l [j; j; j] then Build_affine 0 (single j (3/4)) (1/4)
              else Build_affine 0 (single j (1/2)) (1/2)
  | _, _ => Build_affine 0 (fun _ => 0) 1
  end.

(** * Zonotopes *)

(** The half of [Z] along generator [k]: the low one for [σ = -1], the high one for [σ = 1].
    Generators past the last are zero. *)
Definition half (Z : zonotope) (k : nat) (σ : R) : zonotope := {|
  generators := generators Z;
  entry i j :=
    let halved := if k <=? generators Z then Z i k / 2 else 0 in
    if j =? 0 then Z i O + σ * halved else if j =? k then halved else Z i j
|}.

(** [test] holds of the part of [Z] at each leaf. *)
Fixpoint all_leaves {A} (test : A -> zonotope -> Prop) (t : tree A) (Z : zonotope) : Prop :=
  match t with
  | Leaf a => test a Z
  | Split k low high =>
      (1 <= k)%nat /\ all_leaves test low (half Z k (-1)) /\ all_leaves test high (half Z k 1)
  end.

(** [Z], and then one column for the error of each of its [d] rows. *)
Definition with_errors d (Z : zonotope) (errors : vector) : zonotope := {|
  generators := generators Z + d;
  entry i := join (columns Z) (Z i) (single i (errors i))
|}.

Definition spread (Z : zonotope) (row : vector) := norm (generators Z) (fun k => row (S k)).

(** The support function of [d] rows of [Z], from row [first] on, is within the limit of every halfspace. *)
Definition in_halfspaces first d (halfspaces : list halfspace) (Z : zonotope) :=
  forall H, In H halfspaces ->
  let row k := dot d (normal H) (fun i => Z (first + i)%nat k) in
  row O + spread Z row <= limit H.

(** The first [d] rows of [Z] lie in a box. *)
Definition in_region d (centre radius : vector) (Z : zonotope) :=
  forall j, (j < d)%nat -> Rabs (Z j O - centre j) + spread Z (Z j) <= radius j.

Definition box_zonotope d (low high : vector) : zonotope := {|
  generators := d;
  entry i k := match k with O => (low i + high i) / 2 | S j => single i ((high i - low i) / 2) j end
|}.

Section Rules.
  Variable P : plant.
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).

  (** * Angles *)

  (** Whole turns of the angles leave a [Periodic] expression alone, and add whole turns to a [Whole] one. *)
  Inductive kind := Periodic | Whole.

  Inductive has_kind : kind -> expression -> Prop :=
    | kind_number r : has_kind Periodic (Number r)
    | kind_variable j : ~ In j (angles P) -> has_kind Periodic (Var j)
    | kind_call g a : has_kind Periodic a -> has_kind Periodic (Call g a)
    | kind_binary op a b : has_kind Periodic a -> has_kind Periodic b -> has_kind Periodic (Binary op a b)
    | kind_circular g a : In g [Sin; Cos; Tan] -> has_kind Whole a -> has_kind Periodic (Call g a)
    | kind_periodic a : has_kind Periodic a -> has_kind Whole a
    | kind_angle j : has_kind Whole (Var j)
    | kind_negate a : has_kind Whole a -> has_kind Whole (Call Negate a)
    | kind_sum op a b :
        In op [Add; Subtract] -> has_kind Whole a -> has_kind Whole b -> has_kind Whole (Binary op a b)
    | kind_whole_left k a : has_kind Whole a -> has_kind Whole (Binary Multiply (Number (IZR k)) a)
    | kind_whole_right k a : has_kind Whole a -> has_kind Whole (Binary Multiply a (Number (IZR k))).

  Definition periodic_comparison (c : comparison) :=
    match c with
    | Linear H => forall j, In j (angles P) -> normal H j = 0
    | Nonlinear low high => has_kind Periodic low /\ has_kind Periodic high
    end.

  Record angle_periodic : Prop := {
    periodic_equations : forall i, (i < n)%nat ->
      match equations P i with
      | Flow f => has_kind Periodic f
      | Update g => has_kind Periodic g \/ In i (angles P) /\ has_kind Whole g
      end;
    periodic_halfspaces : forall H, In H (state_halfspaces P) -> periodic_comparison (Linear H);
    periodic_conditions : forall c alternative part,
      In c (until P :: conditions P) -> In alternative c -> In part alternative -> periodic_comparison part
  }.

  (** * Enclose *)

  (** [mid ± rad] holds the disturbances' bounds. *)
  Definition holds_disturbances (mid rad : vector) :=
    forall k, (k < q)%nat -> mid k - rad k <= w_low P k /\ w_high P k <= mid k + rad k.

  Section Model.
    Variable M : model.

    (** [z] and then [Ω]. The format allows no later factor; here it would count as 0. *)
    Definition variables (z Ω : vector) := join (n + m) z (join q Ω (fun _ => 0)).
    Definition Ω_factors (l : list nat) := length (filter (fun j => n + m <=? j) l).

    (** A term's degree in [τ] once [Ω = τ·η]. *)
    Definition τ_degree (t : term) := (time t + Ω_factors (factors t))%nat.

    Definition p i τ y := total (increment M i) (fun t => coefficient t * τ ^ time t * monomial (factors t) y).
    Definition dp_dτ i τ y :=
      total (increment M i) (fun t => coefficient t * (INR (time t) * τ ^ pred (time t)) * monomial (factors t) y).
    Definition dp_dΩ i τ y k :=
      total (increment M i) (fun t => coefficient t * τ ^ time t * partial (factors t) y (n + m + k)).

    Definition e i τ := sum (length (remainder M i)) (fun k => nth k (remainder M i) 0 * τ ^ S k).
    Definition de_dτ i τ := sum (length (remainder M i)) (fun k => nth k (remainder M i) 0 * (INR (S k) * τ ^ k)).

    Definition start (z : vector) : vector := fun j => centre M j + radius M j * z j.
    Definition enclosure τ (z η ρ : vector) : vector :=
      fun i => start z i + p i τ (variables z (fun k => τ * η k)) + e i τ * ρ i.

    (** [(x, u, w)] is the point of the enclosure with these coordinates. *)
    Definition at_point τ (z η ρ v x u w : vector) :=
      0 <= τ <= 1 /\ in_unit_box (n + m) z /\ in_unit_box q η /\ in_unit_box n ρ /\ in_unit_box q v /\
      same n x (enclosure τ z η ρ) /\ same m u (fun j => start z (n + j)%nat) /\
      same q w (fun k => mid M k + rad M k * v k).

    Definition held i := (forall x u w, field P x u w i = 0) /\ increment M i = [] /\ remainder M i = [].

    Definition face i σ := forall τ z η ρ v x u w, at_point τ z η ρ v x u w -> ρ i = σ ->
      let y := variables z (fun k => τ * η k) in
      σ * (duration M * field P x u w i - dp_dτ i τ y - dot q (dp_dΩ i τ y) v) < de_dτ i τ.

    Record enclose : Prop := {
      enclose_duration : 0 < duration M;
      enclose_radius : forall j, (j < n + m)%nat -> 0 < radius M j;
      enclose_disturbance : holds_disturbances (mid M) (rad M);
      enclose_start : forall i t, (i < n)%nat -> In t (increment M i) -> (1 <= τ_degree t)%nat;
      enclose_linear : forall i t, (i < n)%nat -> In t (increment M i) -> (Ω_factors (factors t) <= 1)%nat;
      enclose_remainder : forall i τ, (i < n)%nat -> 0 <= τ <= 1 -> 0 <= e i τ;
      enclose_domain : forall τ z η ρ v x u w, at_point τ z η ρ v x u w -> defined P x u w;
      enclose_face : forall i, (i < n)%nat -> held i \/ face i 1 /\ face i (-1);
      enclose_degree : (1 <= degree M)%nat /\ forall i, (i < n)%nat ->
        (length (remainder M i) <= degree M)%nat /\ forall t, In t (increment M i) -> (τ_degree t <= degree M)%nat;

      (** What the checker finds. *)
      found_standstill : forall τ z η ρ v x u w i, at_point τ z η ρ v x u w -> (i < n)%nat ->
        stands_still M i = true -> field P x u w i = 0
    }.

    (** ** The model's affine maps *)

    (** In the Bernstein coefficient [bₖ] of state [i]: the coefficients of the monomial [l] and of [ρᵢ]. *)
    Definition b_monomial k i (l : list nat) := total (increment M i) (fun t =>
      if list_eq_dec Nat.eq_dec (factors t) l then coefficient t * bernstein_coefficient (degree M) k (τ_degree t)
      else 0).
    Definition b_ρ k i :=
      sum (length (remainder M i)) (fun d => nth d (remainder M i) 0 * bernstein_coefficient (degree M) k (S d)).

    (** [bₖ − x₀] for state [i], with every monomial replaced: an affine function of [z] and then [η]. *)
    Definition b_affine k i : affine :=
      if stands_still M i then {| offset := 0; slope _ := 0; error := 0 |} else
      let monomials := nodup (list_eq_dec Nat.eq_dec) (map factors (increment M i)) in {|
        offset := total monomials (fun l => b_monomial k i l * offset (replacement l));
        slope j := total monomials (fun l => b_monomial k i l * slope (replacement l) j);
        error := total monomials (fun l => Rabs (b_monomial k i l) * error (replacement l)) + Rabs (b_ρ k i)
      |}.

    (** [Z] in the model's coordinates [z]. *)
    Definition scaled (Z : zonotope) : matrix := fun j c => (Z j c - single 0 (centre M j) c) / radius M j.

    (** [Mₖ(Z)] without its errors. *)
    Definition mapped k (Z : zonotope) : zonotope := {|
      generators := generators Z + q;
      entry i := if i <? n then
          let b := b_affine k i in
          join (columns Z)
            (fun c => Z i c + single 0 (offset b) c + dot (n + m) (slope b) (fun j => scaled Z j c))
            (fun c => slope b (n + m + c)%nat)
        else join (columns Z) (Z i) (fun _ => 0)
    |}.
    Definition errors k : vector := fun i => if i <? n then error (b_affine k i) + Rabs (rounding M k i) else 0.

    (** [Mₖ(Z)]. *)
    Definition image k Z := with_errors (n + m) (mapped k Z) (errors k).
    Definition images Z := map (fun k => image k Z) (seq 1 (degree M)).

    (** [M_K(Z)] with the listed generators boxed. Boxing an error column changes nothing. *)
    Definition boxed_image (listed : list nat) (extra : vector) Z :=
      let Y := mapped (degree M) Z in
      let kept i c := if in_dec Nat.eq_dec c listed then 0 else Y i c in
      with_errors (n + m) {| generators := generators Y; entry := kept |}
        (fun i => errors (degree M) i + norm (columns Y) (fun c => Y i c - kept i c) + Rabs (extra i)).
  End Model.

  (** * Snapshot *)

  Section Snapshot.
    Variable N : snapshot.

    Definition in_snapshot (x u : vector) :=
      forall j, (j < n + m)%nat -> Rabs (join n x u j - box_centre N j) <= box_radius N j.

    (** [(x, u)] is in the box, and [w] is the disturbance with the coordinates [v]. *)
    Definition at_instant (v x u w : vector) :=
      in_snapshot x u /\ in_unit_box q v /\ same q w (fun k => update_mid N k + update_rad N k * v k).

    Definition sides_defined (o : output) (y : vector) :=
      in_domain (n + m) (low_side o) y /\ in_domain (n + m) (high_side o) y.

    (** [low − high] is at most the output row. *)
    Definition row_bounds (o : output) (y : vector) :=
      value (low_side o) y - value (high_side o) y <= dot (n + m) (normal (output_row o)) y - limit (output_row o).

    Record snapshot_passes : Prop := {
      snapshot_radius : forall j, (j < n + m)%nat -> 0 < box_radius N j;
      snapshot_disturbance : holds_disturbances (update_mid N) (update_rad N);
      snapshot_domain : forall x u o, in_snapshot x u -> In o (snapshot_outputs N) -> sides_defined o (join n x u);
      snapshot_domain_updates : forall U v x u w, update_map N = Some U -> at_instant v x u w -> jump_defined P x u w;

      (** What the checker finds. *)
      found_output_row : forall x u o, in_snapshot x u -> In o (snapshot_outputs N) -> row_bounds o (join n x u);
      found_update_map : forall U v x u w i g, update_map N = Some U -> at_instant v x u w ->
        (i < n)%nat -> equations P i = Update g ->
        Rabs (value g (arguments P x u w) - offset (U i) - dot (n + m + q) (slope (U i)) (join (n + m) (join n x u) v))
        <= error (U i)
    }.

    Definition snapshot_box := in_region (n + m) (box_centre N) (box_radius N).
  End Snapshot.

  (** The snapshot, if one is named, may be used on [Z]. *)
  Definition sees (named : option snapshot) (Z : zonotope) :=
    forall N, named = Some N -> snapshot_passes N /\ snapshot_box N Z.

  (** * Bound *)

  Definition bound_input := in_halfspaces n m (input_halfspaces P).
  Definition bound_value (Z : zonotope) := forall j l, (j < m)%nat -> input_values P j = Some l ->
    In (Z (n + j)%nat O) l /\ forall c, (1 <= c <= generators Z)%nat -> Z (n + j)%nat c = 0.
  Definition bound_start := in_halfspaces 0 n (state_halfspaces P).
  Definition bound_tube M Z :=
    forall k, (1 <= k <= degree M)%nat -> in_halfspaces 0 n (state_halfspaces P) (image M k Z).

  (** * Condition *)

  (** The alternative of [c] at this place exists, and all its comparisons pass [test]. *)
  Definition alternative_passes (test : comparison -> Prop) (c : condition) (place : nat) :=
    exists alternative, nth_error c place = Some alternative /\ forall part, In part alternative -> test part.

  Definition conditions_pass (test : comparison -> Prop) (chosen : choices) :=
    forall k c, nth_error (conditions P) k = Some c -> alternative_passes test c (chosen k).

  (** [whole] may take the place of [Z]. At a run's start it is the piece, and elsewhere it is [Z] itself. *)
  Definition condition_linear (whole Z : zonotope) (later : list zonotope) (H : halfspace) :=
    (in_halfspaces 0 (n + m) [H] Z \/ in_halfspaces 0 (n + m) [H] whole) /\
    forall Y, In Y later -> in_halfspaces 0 (n + m) [H] Y.
  Definition condition_listed (named : option snapshot) low high (o : output) :=
    exists N, named = Some N /\ In o (snapshot_outputs N) /\ low_side o = low /\ high_side o = high.
  Definition condition_nonlinear (Z : zonotope) (later : list zonotope) (o : output) :=
    forall Y, In Y (Z :: later) -> in_halfspaces 0 (n + m) [output_row o] Y.

  Definition comparison_passes named whole Z later (c : comparison) :=
    match c with
    | Linear H => condition_linear whole Z later H
    | Nonlinear low high => exists o, condition_listed named low high o /\ condition_nonlinear Z later o
    end.

  (** Throughout a step. *)
  Definition step_sees M named Z := forall Y, In Y (Z :: images M Z) -> sees named Y.
  Definition step_shows M named whole Z := comparison_passes named whole Z (images M Z).

  (** At one instant. *)
  Definition shows named whole Z := comparison_passes named whole Z [].

  (** * Until *)

  (** A zonotope of states, with the inputs at the centre of the snapshot's box. *)
  Definition with_inputs (named : option snapshot) (Z : zonotope) : zonotope := {|
    generators := generators Z;
    entry i := if i <? n then Z i else single 0 (match named with Some N => box_centre N i | None => 0 end)
  |}.

  Definition until_met named place Z := alternative_passes (shows named Z Z) (until P) place.
  Definition until_safe named (chosen : choices) Z :=
    in_halfspaces 0 n (state_halfspaces P) Z /\
    forall k c, nth_error (conditions P) k = Some c -> ~ names_input P c ->
      alternative_passes (shows named Z Z) c (chosen k).

  (** * Cover *)

  Section Containment.
    Variables (L : zonotope) (Ri Γ : matrix) (Z : zonotope).
    Let g := generators L.
    Let H : matrix := fun j i => L j (S i).

    Definition residual : matrix := fun j c => Z j c - single 0 (L j O) c - dot g (H j) (fun i => Γ i c).
    Definition defect : matrix := fun j k => single j 1 k - dot g (H j) (fun i => Ri i k).

    (** Also the test for a landing without an [R]. *)
    Definition cover_exact :=
      (forall j c, (j < n)%nat -> (c < columns Z)%nat -> residual j c = 0) /\
      forall i, (i < g)%nat -> norm (columns Z) (Γ i) <= 1.

    (** Any weights [s ≥ 0] will do, so the checker may round [‖Hⱼ‖]. *)
    Variables (s : vector) (δ ε : R).
    Definition weighted (row : vector) (by_ : vector) := sum n (fun k => Rabs (row k) * by_ k).
    Let d : vector := fun j => weighted (defect j) s.

    Record row_test : Prop := {
      cover_weights : forall j, (j < n)%nat -> 0 <= s j;
      cover_inverse : 0 <= δ < 1 /\ forall j, (j < n)%nat -> d j <= δ * s j;
      cover_residual : 0 <= ε /\ forall j, (j < n)%nat -> norm (columns Z) (residual j) <= ε * s j;
      cover_row : forall i, (i < g)%nat ->
        norm (columns Z) (fun c => Γ i c + dot n (Ri i) (fun j => residual j c))
        + weighted (Ri i) d * (ε / (1 - δ)) <= 1
    }.
  End Containment.

  (** [Z] with [2π·turns] taken from its centre. *)
  Definition unturned (turns : nat -> BinNums.Z) (Z : zonotope) : zonotope :=
    {| generators := generators Z; entry i c := Z i c - single 0 (2 * PI * IZR (turns i)) c |}.

  Definition contains (L : landing) (Γ : matrix) (Z : zonotope) :=
    cover_exact (shape L) Γ Z \/ exists s δ ε, row_test (shape L) (inverse L) Γ Z s δ ε.

  Definition leaf_passes (landings : list landing) (leaf : cover_leaf) (Z : zonotope) :=
    match leaf with
    | Inside index turns Γ =>
        (forall i, (i < n)%nat -> turns i = 0%Z \/ In i (angles P)) /\
        exists L, nth_error landings index = Some L /\ contains L Γ (unturned turns Z)
    | Ended place chosen named =>
        let Y := with_inputs named Z in sees named Y /\ until_met named place Y /\ until_safe named chosen Y
    end.

  Definition covers (landings : list landing) := all_leaves (leaf_passes landings).

  (** * Loop *)

  Definition some_flow := exists i f, (i < n)%nat /\ equations P i = Flow f.
  Definition some_update := exists i g, (i < n)%nat /\ equations P i = Update g.

  Definition loop_box M := in_region (n + m) (centre M) (radius M).

  Definition steps_duration (l : list step) := total l (fun s => duration (step_model s)).
  Definition loop_period (r : run) := some_flow -> steps_duration (steps r) = period P.

  Definition after_step (Z : zonotope) (s : step) := boxed_image (step_model s) (boxed s) (boxed_rounding s) Z.

  Definition step_passes (s : step) (whole Z : zonotope) :=
    let M := step_model s in
    enclose M /\ loop_box M Z /\ bound_tube M Z /\
    step_sees M (step_snapshot s) Z /\ conditions_pass (step_shows M (step_snapshot s) whole Z) (step_choices s).

  Fixpoint steps_pass (l : list step) (whole Z : zonotope) : Prop :=
    match l with
    | [] => True
    | s :: rest => step_passes s whole Z /\ steps_pass rest (after_step Z s) (after_step Z s)
    end.

  (** [Z₂]: the rows of [Z₁] for the states that flow, and of [U(Z₀)] for the others. *)
  Definition after_jump (U : nat -> affine) (Z0 Z1 : zonotope) : zonotope :=
    let carried i c := single 0 (offset (U i)) c + dot (n + m) (slope (U i)) (fun j => Z0 j c) in
    with_errors (n + m) {|
      generators := generators Z1 + q;
      entry i := match equations P i with
                 | Flow _ => join (columns Z1) (Z1 i) (fun _ => 0)
                 | Update _ => join (columns Z1) (join (columns Z0) (carried i) (fun _ => 0))
                                 (fun k => slope (U i) (n + m + k)%nat)
                 end
    |} (fun i => match equations P i with Flow _ => 0 | Update _ => error (U i) end).

  (** A run from the part [Z₀] of the piece [whole]. *)
  Record run_passes landings (whole : zonotope) (r : run) (Z0 : zonotope) : Prop := {
    run_period : loop_period r;
    run_steps : steps_pass (steps r) whole Z0;
    run_seen : sees (run_snapshot r) Z0;
    run_without_flow : ~ some_flow ->
      steps r = [] /\ conditions_pass (shows (run_snapshot r) whole Z0) (run_choices r);
    run_covered :
      let Z1 := fold_left after_step (steps r) Z0 in
      ~ some_update /\ covers landings (run_cover r) Z1 \/
      exists N U, run_snapshot r = Some N /\ update_map N = Some U /\ covers landings (run_cover r) (after_jump U Z0 Z1)
  }.

  Fixpoint loop_target (earlier : list landing) (l : list target) : Prop :=
    match l with
    | [] => True
    | t :: rest =>
        covers earlier (target_cover t) (shape (target_landing t)) /\ loop_target (earlier ++ [target_landing t]) rest
    end.

  Definition piece_passes landings (piece : piece) :=
    let Z := shape (piece_landing piece) in
    bound_input Z /\ bound_value Z /\ bound_start Z /\ all_leaves (run_passes landings Z) (runs piece) Z.

  Variable C : certificate.
  Definition landings := map piece_landing (pieces C) ++ map target_landing (targets C).

  Definition loop_initial :=
    match initial P, initial_by C with
    | None, None => True
    | Some (low, high), Some (ByCover cover) => covers landings cover (box_zonotope n low high)
    | Some (low, high), Some (Exact index Γ) =>
        exists Z, nth_error (envelope C) index = Some Z /\ cover_exact Z Γ (box_zonotope n low high)
    | _, _ => False
    end.

  (** Everything that the checker tests. The first two come from the claim's well-formedness. *)
  Record premises : Prop := {
    period_positive : 0 < period P;
    until_of_states : ~ names_input P (until P);
    angles_pass : angle_periodic;
    pieces_pass : forall piece, In piece (pieces C) -> piece_passes landings piece;
    targets_pass : loop_target (map piece_landing (pieces C)) (targets C);
    initial_passes : loop_initial
  }.

  (** * Extend *)

  Variable X : extension.
  Definition before_more_targets := landings ++ map piece_landing (more_pieces X).
  Definition more_landings := before_more_targets ++ map target_landing (more_targets X).

  (** Everything that the checker tests of an extension. *)
  Record extends : Prop := {
    more_pieces_pass : forall piece, In piece (more_pieces X) -> piece_passes more_landings piece;
    more_targets_pass : loop_target before_more_targets (more_targets X)
  }.
End Rules.
