(** The certificate and the premises of rules.md, under the names they have there. Definitions only. *)

From Zonocert Require Export Claim.

(** * The certificate *)

(** [coefficient · τ^time · Π factors]. Factors count [z] and then [Ω]. *)
Record term := { time : nat; factors : list nat; coefficient : R }.

(** Three kinds of field are not in the file. The checker derives [mid] and [rad] from the disturbances' bounds, and
    [rounding] and [boxed_rounding] are what it adds to an error by rounding it up. They may have any value. *)
Record model := {
  duration : R;
  centre : vector;
  radius : vector;
  mid : vector;
  rad : vector;
  increment : nat -> list term;
  remainder : nat -> list R;      (** the coefficients of [τ, τ², …] *)
  degree : nat;
  rounding : nat -> vector
}.

Inductive tree (A : Type) := Leaf (leaf : A) | Split (generator : nat) (low high : tree A).
Arguments Leaf {A}.
Arguments Split {A}.

(** [witness] is [Γ], and [inverse] is [R]. Row [i] of each belongs to generator [i + 1] of the landing. *)
Record inside := { lands_in : nat; witness : matrix }.
Record landing := { shape : zonotope; inverse : matrix }.

Record step := { step_model : model; boxed : list nat; boxed_rounding : vector }.
Record run := { steps : list step; run_cover : tree inside }.
Record piece := { piece_landing : landing; runs : tree run }.
Record target := { target_landing : landing; target_cover : tree inside }.
Inductive initial_proof := ByCover (cover : tree inside) | Exact (piece : nat) (Γ : matrix).

Record certificate := { pieces : list piece; targets : list target; initial_by : option initial_proof }.

Definition envelope (C : certificate) := map (fun p => shape (piece_landing p)) (pieces C).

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

(** [offset + slope·y ± error]. *)
Record affine := { offset : R; slope : vector; error : R }.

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

Definition box_zonotope d (low high : vector) : zonotope := {|
  generators := d;
  entry i k := match k with O => (low i + high i) / 2 | S j => single i ((high i - low i) / 2) j end
|}.

Section Rules.
  Variable P : plant.
  Notation n := (states P).
  Notation m := (inputs P).
  Notation q := (disturbances P).

  (** * Enclose *)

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
      enclose_disturbance : forall k, (k < q)%nat ->
        mid M k - rad M k <= w_low P k /\ w_high P k <= mid M k + rad M k;
      enclose_start : forall i t, (i < n)%nat -> In t (increment M i) -> (1 <= τ_degree t)%nat;
      enclose_linear : forall i t, (i < n)%nat -> In t (increment M i) -> (Ω_factors (factors t) <= 1)%nat;
      enclose_remainder : forall i τ, (i < n)%nat -> 0 <= τ <= 1 -> 0 <= e i τ;
      enclose_domain : forall τ z η ρ v x u w, at_point τ z η ρ v x u w -> defined P x u w;
      enclose_face : forall i, (i < n)%nat -> held i \/ face i 1 /\ face i (-1);
      enclose_degree : (1 <= degree M)%nat /\ forall i, (i < n)%nat ->
        (length (remainder M i) <= degree M)%nat /\ forall t, In t (increment M i) -> (τ_degree t <= degree M)%nat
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

    (** [M_K(Z)] with the listed generators boxed. Boxing an error column changes nothing. *)
    Definition boxed_image (listed : list nat) (extra : vector) Z :=
      let Y := mapped (degree M) Z in
      let kept i c := if in_dec Nat.eq_dec c listed then 0 else Y i c in
      with_errors (n + m) {| generators := generators Y; entry := kept |}
        (fun i => errors (degree M) i + norm (columns Y) (fun c => Y i c - kept i c) + Rabs (extra i)).
  End Model.

  (** * Bound *)

  Definition bound_input := in_halfspaces n m (input_halfspaces P).
  Definition bound_start := in_halfspaces 0 n (state_halfspaces P).
  Definition bound_tube M Z :=
    forall k, (1 <= k <= degree M)%nat -> in_halfspaces 0 n (state_halfspaces P) (image M k Z).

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

  Definition lands (landings : list landing) (leaf : inside) (Z : zonotope) :=
    exists L, nth_error landings (lands_in leaf) = Some L /\
      (cover_exact (shape L) (witness leaf) Z \/
       exists s δ ε, row_test (shape L) (inverse L) (witness leaf) Z s δ ε).

  Definition covers (landings : list landing) := all_leaves (lands landings).

  (** * Loop *)

  Definition loop_box M (Z : zonotope) :=
    forall j, (j < n + m)%nat -> Rabs (Z j O - centre M j) + spread Z (Z j) <= radius M j.

  Definition steps_duration (l : list step) := total l (fun s => duration (step_model s)).
  Definition loop_period (r : run) := steps_duration (steps r) = period P.

  (** Each step passes its tests, and [last] holds of the last image. *)
  Fixpoint steps_pass (l : list step) (last : zonotope -> Prop) (Z : zonotope) : Prop :=
    match l with
    | [] => last Z
    | s :: rest =>
        let M := step_model s in
        enclose M /\ loop_box M Z /\ bound_tube M Z /\
        steps_pass rest last (boxed_image M (boxed s) (boxed_rounding s) Z)
    end.

  Definition run_passes landings (r : run) (Z : zonotope) :=
    loop_period r /\ steps_pass (steps r) (covers landings (run_cover r)) Z.

  Fixpoint loop_target (earlier : list landing) (l : list target) : Prop :=
    match l with
    | [] => True
    | t :: rest =>
        covers earlier (target_cover t) (shape (target_landing t)) /\ loop_target (earlier ++ [target_landing t]) rest
    end.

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

  (** Everything that the checker tests. *)
  Record premises : Prop := {
    period_positive : 0 < period P;
    pieces_pass : forall piece, In piece (pieces C) ->
      let Z := shape (piece_landing piece) in
      bound_input Z /\ bound_start Z /\ all_leaves (run_passes landings) (runs piece) Z;
    targets_pass : loop_target (map piece_landing (pieces C)) (targets C);
    initial_passes : loop_initial
  }.
End Rules.
